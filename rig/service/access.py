"""The access token, and the session cookie that replaces it in a browser."""

import hmac
import ipaddress
import os
import re
import time
from pathlib import Path

from rig_drivers.errors import InputError
from rig_drivers.textfile import read_text

TOKEN_VARIABLE = "MLC_RIG_TOKEN"
MIN_LENGTH, MAX_LENGTH = 16, 512
SESSION_SECONDS = 30 * 86400


class Token:
    """The secret that callers of the service must show."""

    def __init__(self, secret: str) -> None:
        self._secret = secret.encode()
        # Browsers share cookies between the ports of a host, so two services there need two names.
        self.cookie_name = f"mlc_rig_{self._sign('cookie name')[:4]}"

    def matches(self, offered: str) -> bool:
        return hmac.compare_digest(offered.encode(errors="replace"), self._secret)

    def new_session(self) -> str:
        """A signed session cookie. It stays valid after a restart, ends with the token, and does not reveal it."""
        expiry = str(int(time.time()) + SESSION_SECONDS)
        return f"{expiry}.{self._sign(expiry)}"

    def accepts_session(self, session: str) -> bool:
        parts = re.fullmatch(r"([0-9]{1,12})\.([0-9a-f]{64})", session)
        return parts is not None and hmac.compare_digest(parts[2], self._sign(parts[1])) and int(parts[1]) > time.time()

    def _sign(self, text: str) -> str:
        return hmac.new(self._secret, text.encode(), "sha256").hexdigest()


def token_for(host: str, token_file: Path | None) -> Token | None:
    """The service's token. None only on loopback, and only if none was given."""
    secret = read_text(token_file, 1 << 20) if token_file else os.environ.get(TOKEN_VARIABLE)
    if secret is None:
        if is_loopback(host):
            return None
        raise InputError(f"others can reach '{host}', so a token is needed: give --token-file, or set {TOKEN_VARIABLE}")
    if not re.fullmatch(rf"[!-~]{{{MIN_LENGTH},{MAX_LENGTH}}}", secret.strip()):
        cause = f"should hold one token of {MIN_LENGTH} to {MAX_LENGTH} ASCII characters, without spaces"
        raise InputError(f"{cause}; `openssl rand -hex 32` makes one", token_file or TOKEN_VARIABLE)
    return Token(secret.strip())


def is_loopback(host: str) -> bool:
    """Whether the host is a loopback address, by its spelling alone.

    Names are not resolved, since their owner can change the address.
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
