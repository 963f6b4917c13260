"""Only the browser that was given the address may use the desk, and no other page may use it through that browser."""

from hmac import compare_digest

from flask import Flask, Response, abort, redirect, request
from werkzeug.wrappers import Response as AnyResponse

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(app: Flask, token: str) -> None:
    """Refuse requests without the token. The token comes once in the address, and from then on in a cookie."""

    def is_token(given: str | None) -> bool:
        return compare_digest((given or "").encode(errors="replace"), token.encode())

    @app.before_request
    def check() -> AnyResponse | None:
        port, host = request.environ["SERVER_PORT"], request.headers.get("Host")
        if host not in (f"127.0.0.1:{port}", f"localhost:{port}"):
            abort(403)
        is_reading = request.method in ("GET", "HEAD")
        if request.headers.get("Origin", f"http://{host}" if is_reading else None) != f"http://{host}":
            abort(403)
        cookie = f"jalcbridge-{port}"
        if is_reading and is_token(request.args.get("token")):
            response = redirect("/")
            response.set_cookie(cookie, token, httponly=True, samesite="Lax")
            return response
        if not is_token(request.cookies.get(cookie)):
            abort(403)
        return None

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
