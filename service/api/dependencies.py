"""FastAPI dependencies for routes: the daemon, the plan in the path, and a caller with a required right."""

from collections.abc import Callable
from typing import Annotated, cast

from fastapi import Depends, HTTPException, Query, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from service.daemon import Daemon
from service.plans import LivePlan
from service.plans.archive import LARGEST_NUMBER
from service.runtime.access import Caller, Right

_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


async def _daemon(request: Request) -> Daemon:
    return cast(Daemon, request.app.state.daemon)


async def _plan(name: str, request: Request) -> LivePlan:
    return (await _daemon(request)).plan(name)


def _requiring(right: Right) -> Callable[..., Caller]:
    def check(request: Request, bearer: _Bearer) -> Caller:
        token, address = bearer and bearer.credentials, request.client and request.client.host
        caller: Caller | None = request.app.state.daemon.authenticate(token, address)
        if not caller:
            message = "this token is not known" if bearer else "send a token as Authorization: Bearer ..."
            raise HTTPException(401, message, {"WWW-Authenticate": "Bearer"})
        if not caller.may(right):
            raise HTTPException(403, f'this needs the right "{right}", and the token has "{caller.right}"')
        return caller

    return check


TheDaemon = Annotated[Daemon, Depends(_daemon)]
ThePlan = Annotated[LivePlan, Depends(_plan)]
Reader = Annotated[Caller, Depends(_requiring("read"))]
Sender = Annotated[Caller, Depends(_requiring("events"))]
Admin = Annotated[Caller, Depends(_requiring("admin"))]

Limit = Annotated[int, Query(ge=1, le=10_000, description="The most entries to give.")]
Before = Annotated[int, Query(ge=1, le=LARGEST_NUMBER, description="Only entries with a lower number.")]
