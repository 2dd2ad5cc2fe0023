"""A search on a thread of its own, whose plans are taken one by one."""

import atexit
from collections.abc import Iterator
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

from zpop._answers import Result
from zpop._calls import solve
from zpop._plan import Plan


class Background:
    """Gives each better plan and then the result. It stops when its `with` block is left, or the program ends."""

    def __init__(self, domain: str, problem: str, options: dict[str, Any]) -> None:
        self._stopped, self._cancel = Event(), options.get("cancel")
        self._found: SimpleQueue[Plan | Result | BaseException] = SimpleQueue()
        options = options | {"anytime": True, "on_plan": self._found.put, "cancel": self}
        # Python waits for other threads than daemons before it runs `atexit`.
        self._thread = Thread(target=self._run, args=(domain, problem, options), name="zpop", daemon=True)

    def _run(self, domain: str, problem: str, options: dict[str, Any]) -> None:
        try:
            self._found.put(solve(domain, problem, **options))
        except BaseException as error:  # noqa: BLE001 (it is raised again on the thread that waits)
            self._found.put(error)

    def is_set(self) -> bool:
        return self._stopped.is_set() or (self._cancel is not None and self._cancel.is_set())

    def stop(self) -> None:
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join()
        atexit.unregister(self.stop)

    def __enter__(self) -> "Background":  # noqa: PYI034 (Python 3.10 has no `Self`)
        atexit.register(self.stop)
        try:
            self._thread.start()
        except BaseException:
            # Ctrl-C can come here, before the `with` block has begun.
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __iter__(self) -> Iterator[Plan | Result]:
        while True:
            if isinstance(found := self._found.get(), BaseException):
                raise found
            yield found
            if isinstance(found, Result):
                return
