"""Turns errors into JSON responses, which all have the same shape."""

from collections.abc import Iterable, Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from horizon import InputError, Problem, ReplanError
from service.responses import status_of

_MOST_PROBLEMS = 100


class FieldProblem(BaseModel):
    """A problem with one field. `field` is a dotted path, such as `data.rows.0.quantity`."""

    field: str | None
    message: str


class Refusal(BaseModel):
    """Why a request was refused."""

    detail: str
    problems: list[FieldProblem] = []


def refuse(
    status: int, detail: str, problems: Iterable[Problem] = (), headers: Mapping[str, str] | None = None
) -> Response:
    """The JSON response for a refused request."""
    fields = [FieldProblem(field=_safe(p.column or "") or None, message=_safe(p.message)) for p in problems]
    body = Refusal(detail=_safe(detail), problems=fields).model_dump_json()
    return Response(
        body, status, {"Retry-After": "1"} if status in (429, 503) else headers, "application/json"
    )


def problems_of(errors: Iterable[Any], skip: int = 0) -> list[Problem]:
    """Pydantic's errors as problems. The values that they quote are left out, as they may be secrets."""
    return [
        Problem("the body is not valid JSON")
        if error["type"] == "json_invalid"
        else Problem(error["msg"], column=".".join(map(str, error["loc"][skip:] or error["loc"])) or None)
        for error in errors
    ]


def install(app: FastAPI) -> None:
    """Register the error handlers on an app."""
    for kind in (ReplanError, RequestValidationError, HTTPException, ClientDisconnect):
        app.add_exception_handler(kind, _answer)


async def _answer(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        error = InputError(problems_of(error.errors(), skip=1))
    if isinstance(error, InputError):
        shown = error.problems[:_MOST_PROBLEMS]
        return refuse(422, "; ".join(map(str, shown)), shown)
    if isinstance(error, HTTPException):
        return refuse(error.status_code, str(error.detail), headers=error.headers)
    return refuse(status_of(error) if isinstance(error, ReplanError) else 400, str(error))


def _safe(text: str) -> str:
    """Text that can be encoded as UTF-8. A message may quote a request, and JSON allows lone surrogates."""
    return text.encode(errors="replace").decode()[:20_000]
