"""Keeps formgrader from showing marks that `qteach mark` or `qteach grade` has since changed.

It has one database session for as long as its server runs, and that remembers what it has read.
"""

from tornado import web
from tornado.httputil import HTTPServerRequest


def keep_formgrader_fresh(app: web.Application) -> None:
    class Forgetting(web.OutputTransform):
        """Tornado makes one for each request, before the handler runs."""

        def __init__(self, request: HTTPServerRequest) -> None:
            gradebook = app.settings.get("nbgrader_gradebook")
            if gradebook and "/formgrader" in request.path:
                gradebook.db.expire_all()

    app.add_transform(Forgetting)
