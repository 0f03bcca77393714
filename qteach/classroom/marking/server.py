"""The Jupyter server extension that serves the marking page, behind Jupyter's own token."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.base.handlers import APIHandler, JupyterHandler
from jupyter_server.serverapp import ServerApp
from tornado import web

from qteach.classroom.course import Course, CourseError
from qteach.classroom.marking.desk import ChangedMeanwhile, Desk, Mark, open_desk
from qteach.classroom.marking.formgrader import keep_formgrader_fresh

_STATIC = Path(__file__).parent / "static"
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)


class _Page(JupyterHandler):
    @property
    def content_security_policy(self) -> str:
        return _POLICY

    @web.authenticated
    def get(self) -> None:
        self.xsrf_token  # noqa: B018  Asking for it sets its cookie.
        _send(self, _STATIC / "page.html")


class _Script(web.RequestHandler):
    """Open to all, as Jupyter's are: a hub wants a header that no browser sends for a module."""

    @allow_unauthenticated
    def get(self, name: str) -> None:
        _send(self, _STATIC / name)


def _send(handler: web.RequestHandler, file: Path) -> None:
    if not file.is_file():
        raise web.HTTPError(404)
    handler.set_header("Content-Type", f"{_TYPES[file.suffix]}; charset=utf-8")
    handler.set_header("Cache-Control", "no-cache")
    handler.finish(file.read_bytes())


class _Api(APIHandler):
    @contextmanager
    def desk(self, assignment: str) -> Iterator[Desk]:
        """What goes wrong inside becomes a reply that the page can show."""
        self.set_header("Cache-Control", "no-store")
        try:
            with open_desk(self.settings["qteach_course"], assignment) as desk:
                yield desk
        except (CourseError, OSError) as error:
            raise web.Finish(self.refusal(400, message=str(error))) from None
        except ChangedMeanwhile as change:
            raise web.Finish(self.refusal(409, present=asdict(change.present))) from None

    def refusal(self, status: int, **reply: object) -> str:
        self.set_status(status)
        return json.dumps(reply)

    def sent(self, **kinds: Any) -> list[Any]:
        """These fields of the request's body, each of its kind."""
        return _fields(self.get_json_body(), kinds)


class _Overview(_Api):
    @web.authenticated
    def get(self, assignment: str) -> None:
        with self.desk(assignment) as desk:
            self.write(desk.overview(self.get_query_argument("student", None)))


class _Answer(_Api):
    @web.authenticated
    def get(self, assignment: str, key: str) -> None:
        with self.desk(assignment) as desk:
            self.write(desk.answer(key, named="named" in self.request.query_arguments))

    @web.authenticated
    def put(self, assignment: str, key: str) -> None:
        seen, wanted = map(_mark, self.sent(seen=dict, wanted=dict))
        with self.desk(assignment) as desk:
            self.write(asdict(desk.save(key, seen, wanted)))


class _Comments(_Api):
    @web.authenticated
    def put(self, assignment: str) -> None:
        question, text, keep = self.sent(question=str, text=str, keep=bool)
        with self.desk(assignment) as desk:
            self.write({"comments": desk.keep_comment(question, text, keep)})


def _fields(body: object, kinds: dict[str, Any]) -> list[Any]:
    if not isinstance(body, dict):
        raise web.HTTPError(400, "The request holds no JSON object.")
    for name, kind in kinds.items():
        if name not in body or not isinstance(body[name], kind):
            raise web.HTTPError(400, f"The request's {name} is missing, or of the wrong type.")
    return [body[name] for name in kinds]


def _mark(body: object) -> Mark:
    kinds = {"score": int | float | None, "ticks": list, "comment": str}
    kinds |= {"outdated": bool, "version": str}
    mark = Mark(**dict(zip(kinds, _fields(body, kinds), strict=True)))
    if any(share not in (0, 0.5, 1) for share in mark.ticks):
        raise web.HTTPError(400, "A tick is 0, 0.5 or 1.")
    return mark


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: ServerApp) -> None:
    server.web_app.settings["qteach_course"] = Course(Path(server.root_dir))
    keep_formgrader_fresh(server.web_app)
    base = re.escape(server.base_url)  # On a hub it is /user/NAME/.
    server.web_app.add_handlers(  # type: ignore[no-untyped-call]
        ".*",
        [
            (base + r"qteach/mark/[^/]+", _Page),
            (base + r"qteach/static/(\w+\.(?:css|js))", _Script),
            (base + r"qteach/mark/([^/]+)/answers", _Overview),
            (base + r"qteach/mark/([^/]+)/answers/(\w+)", _Answer),
            (base + r"qteach/mark/([^/]+)/comments", _Comments),
        ],
    )
