"""The parameters that pages and API share."""

from typing import Annotated

from fastapi import Depends, Form, Request, UploadFile

from rig.service.requests import UploadOrder
from rig.service.run_service import Desk
from rig.service.status import Status


class Upload(UploadOrder):
    """A config, and how to validate it."""

    config: UploadFile
    """A .ucf, .json or .h file."""

    def hand_to(self, desk: Desk) -> Status:
        return desk.order_upload(self, self.config.filename, self.config.file.read())


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


TheDesk = Annotated[Desk, Depends(_desk)]
UploadForm = Annotated[Upload, Form(media_type="multipart/form-data")]
