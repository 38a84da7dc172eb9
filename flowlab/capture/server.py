"""The connection out to Flowlab's server."""

import http.client
import json
import ssl
from urllib.parse import urlsplit

from flowlab.capture.config import Config
from flowlab.capture.filling import Json

_LONGEST_ANSWER = 10**6
_ADVICE = {
    401: "The server does not accept the token. Make a new one on the rig's page.",
    403: "The server does not accept the token. It must be a capture token, from the rig's page.",
    404: "No Flowlab server at this address accepts captured readings. Check `server` in the "
    "configuration.",
}


class Unavailable(Exception):
    """The server did not take a message, but may take it later."""


class Rejected(Exception):
    """The server will never take this message."""


class Server:
    """One kept connection, for one thread. It follows no redirect, which could leak the token."""

    def __init__(self, config: Config, timeout_s: float):
        parts = urlsplit(config.server)
        self._path = f"{parts.path.rstrip('/')}/api/v1/capture/"
        self._headers = {
            "Authorization": f"Token {config.token}",
            "Content-Type": "application/json",
            "Accept": "application/json",
        }
        self._connection = http.client.HTTPConnection(parts.netloc, timeout=timeout_s)
        if parts.scheme == "https":
            self._connection = http.client.HTTPSConnection(
                parts.netloc, timeout=timeout_s, context=config.trust()
            )

    def close(self) -> None:
        self._connection.close()

    def post(self, route: str, body: Json) -> Json:
        """Post to a route that is safe to repeat, and return the answer."""
        status, content = self._exchange(route, json.dumps(body).encode())
        try:
            answer = json.loads(content)
        except ValueError:
            answer = None
        # Anything but JSON comes from a proxy or another program, and settles nothing.
        if isinstance(answer, dict) and status in (200, 201):
            return answer
        if isinstance(answer, dict) and status in (400, 409, 413):
            raise Rejected(json.dumps(answer, ensure_ascii=False)[:500])
        raise Unavailable(_ADVICE.get(status, f"The server gave no usable answer (HTTP {status})."))

    def _exchange(self, route: str, body: bytes) -> tuple[int, bytes]:
        kept = self._connection.sock is not None
        try:
            self._connection.request("POST", f"{self._path}{route}/", body, self._headers)
            response = self._connection.getresponse()
            return response.status, response.read(_LONGEST_ANSWER)
        except ssl.SSLCertVerificationError as error:
            self.close()
            raise Unavailable(
                f"The server's certificate is not trusted ({error.verify_message}). Save the "
                "authority's file from the server's page /connect/, and name it as `authority`."
            ) from error
        except (OSError, http.client.HTTPException) as error:
            self.close()
            # A server closes a connection that has been idle.
            if kept and not isinstance(error, TimeoutError):
                return self._exchange(route, body)
            cause = getattr(error, "strerror", None) or error
            raise Unavailable(f"The server cannot be reached ({cause}).") from error
