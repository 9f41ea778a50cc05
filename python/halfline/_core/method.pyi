from typing import Any, final

from halfline._core.process import Process

@final
class Offer:
    @property
    def operations(self) -> float: ...
    @property
    def serial(self) -> float: ...
    def run(self) -> Any: ...

@final
class Method:
    @property
    def name(self) -> str: ...
    def obstacle(self, process: Process, asked: object) -> str | None: ...
    def offer(self, process: Process, asked: object, bits: int, most: float) -> Offer: ...

METHODS: list[Method]
