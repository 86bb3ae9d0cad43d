"""The parameters that pages and API share."""

from typing import Annotated

from fastapi import Depends, Form, Request, UploadFile

from rig.service.requests import UploadRequest
from rig.service.run_service import RunService
from rig.service.status import RunSnapshot


class Upload(UploadRequest):
    """A config, and how to validate it."""

    config: UploadFile
    """A .ucf, .json or .h file."""

    def submit_to(self, service: RunService) -> RunSnapshot:
        return service.request_upload(self, self.config.filename, self.config.file.read())


def _service(request: Request) -> RunService:
    service: RunService = request.app.state.service
    return service


CurrentService = Annotated[RunService, Depends(_service)]
UploadForm = Annotated[Upload, Form(media_type="multipart/form-data")]
