"""The review page's server. It answers only its own page, on this machine."""

import secrets
import socket
import threading
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, abort, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from hedgerow import colours
from hedgerow.annotation.review.routes import Routes
from hedgerow.annotation.review.workspace import StaleError, Workspace
from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.terminology import Terminology

LOOPBACK = "127.0.0.1"
_LARGEST_REQUEST = 20_000_000
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self';"
        " img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class _Quiet(WSGIRequestHandler):
    """Addresses hold the token, and words from letters, so none is logged."""

    disable_nagle_algorithm = True

    def log(self, *_: Any, **__: Any) -> None:
        pass


def _guard(app: Flask, token: str, port: int) -> None:
    hosts = {f"{LOOPBACK}:{port}", f"localhost:{port}"}

    @app.before_request
    def admit() -> None:
        host = request.headers.get("Host")
        # Another name for this address is how a web page would try to reach it.
        if host not in hosts or request.headers.get("Origin") not in (None, f"http://{host}"):
            abort(403, "This page answers only itself.")
        # Not a cookie, which the browser would send to every other port of this machine too.
        given = request.headers.get("X-Token") or request.args.get("token", "")
        if not secrets.compare_digest(given.encode("utf-8", "replace"), token.encode()):
            abort(403, "Open the address that `hedgerow review` printed, with its token.")

    @app.after_request
    def confine(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(Exception)
    def explain(error: Exception) -> ResponseReturnValue:
        if isinstance(error, HTTPException):
            return {"error": error.description}, error.code or 500
        if isinstance(error, HedgerowError):
            return {"error": str(error)}, 409 if isinstance(error, StaleError) else 400
        cause = error.strerror if isinstance(error, OSError) else type(error).__name__
        return {"error": f"Not saved: {cause}."}, 500


def make_app(
    workspace: Workspace, terminology: Terminology, token: str, port: int, turn: threading.Lock
) -> Flask:
    app = Flask(__name__, static_folder="page", template_folder="page")
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    _guard(app, token, port)
    routes = Routes(workspace, terminology)

    def in_turn(route: Callable[..., object]) -> Callable[..., Response]:
        def answer(**address: int) -> Response:
            asked = [request.get_json()] if request.method == "POST" else []
            with turn:
                return jsonify(route(*address.values(), *asked))

        return answer

    for (method, rule), route in routes.table().items():
        app.add_url_rule(rule, route.__name__, in_turn(route), methods=[method])

    @app.get("/")
    def page() -> str:
        with turn:
            return render_template("index.html", token=token, **routes.opening())

    @app.get("/colours.css")
    def grade_colours() -> Response:
        return Response(colours.stylesheet(), mimetype="text/css")

    return app


class ReviewServer:
    def __init__(self, workspace: Workspace, terminology: Terminology, port: int = 0) -> None:
        self._workspace, self._turn = workspace, threading.Lock()
        try:
            listening = socket.create_server((LOOPBACK, port))
        except OSError:
            raise HedgerowError(f"port {port} is not free. Give another --port, or none.") from None
        with listening:
            port, token = listening.getsockname()[1], secrets.token_urlsafe(24)
            app = make_app(workspace, terminology, token, port, self._turn)
            self.http: BaseWSGIServer = make_server(
                LOOPBACK, port, app, threaded=True, request_handler=_Quiet, fd=listening.fileno()
            )
        self.address = f"http://{LOOPBACK}:{port}/?token={token}"

    def close(self) -> bool:
        """Stop, and say whether the corpus itself now holds every change."""
        self.http.server_close()
        with self._turn:
            return self._workspace.saved.fold()
