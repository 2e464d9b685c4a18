"""The page's own files. Only those that ship are served, so no request can name a path."""

import zlib
from functools import cache, partial
from importlib.resources import files
from pathlib import PurePath

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def asset_routes() -> list[Route]:
    async def names(_: Request) -> Response:
        return JSONResponse(sorted(_contents()))

    return [
        Route("/", partial(_asset, name="index.html")),
        # A service worker controls only its own folder, so it cannot be under /static.
        Route("/offline.js", partial(_asset, name="offline.js")),
        Route("/static/{name}", _asset),
        Route("/page/files", names),
    ]


async def _asset(request: Request, name: str | None = None) -> Response:
    name = name or request.path_params["name"]
    content = _contents().get(name)
    if content is None:
        raise HTTPException(404)
    # Checked on every load, so that after an upgrade no old script meets new answers.
    headers = {"Cache-Control": "no-cache", "ETag": f'"{zlib.crc32(content):08x}"'}
    if headers["ETag"] in request.headers.get("If-None-Match", ""):
        return Response(status_code=304, headers=headers)
    return Response(content, media_type=_MEDIA_TYPES[PurePath(name).suffix], headers=headers)


@cache
def _contents() -> dict[str, bytes]:
    shipped = (files("icemon.web") / "static").iterdir()
    return {file.name: file.read_bytes() for file in shipped if PurePath(file.name).suffix in _MEDIA_TYPES}
