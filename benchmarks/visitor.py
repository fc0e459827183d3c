"""One person's HTTP connection to a Zonecast server on this machine."""

from dataclasses import dataclass
from email.message import Message
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from urllib.parse import urlencode


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Message
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode()


class Visitor:
    """Keeps cookies and follows no redirect. `headers` go with every request, as a proxy's do."""

    def __init__(self, port: int, headers: dict[str, str] | None = None) -> None:
        self.port, self.headers, self.cookies = port, headers or {}, SimpleCookie()

    def get(self, path: str) -> Reply:
        return self._request("GET", path, None, {})

    def post(self, path: str, **fields: object) -> Reply:
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "X-CSRFToken": self.cookies["csrftoken"].value,
        }
        return self._request("POST", path, urlencode(fields), headers)

    def sign_in(self, name: str, password: str) -> Reply:
        form = self.get("/").headers["Location"]
        self.get(form)
        return self.post(form, username=name, password=password)

    def _request(self, method: str, path: str, body: str | None, headers: dict[str, str]) -> Reply:
        cookies = "; ".join(f"{name}={kept.coded_value}" for name, kept in self.cookies.items())
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, body, self.headers | headers | {"Cookie": cookies})
            response = connection.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", ()):
                self.cookies.load(cookie)
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()
