"""The running program: it reads all channels, follows fillings, and talks to the server."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Self

from flowlab.capture.channel import Channel
from flowlab.capture.config import Config
from flowlab.capture.filling import Filling, Json, describe, sample_json
from flowlab.capture.following import Follower
from flowlab.capture.history import History
from flowlab.capture.outbox import Outbox
from flowlab.capture.polling import pollers
from flowlab.capture.readings import Fault, Sample
from flowlab.capture.server import Rejected, Server, Unavailable

logger = logging.getLogger(__name__)

_SOONEST_S, _WATCHED_S, _UNWATCHED_S, _RETRY_S = 0.1, 0.4, 2.0, 0.5


def live_json(history: History, now: float, clock: Callable[[float], float]) -> Json:
    channel, sample, error = history.channel, history.current(now), ""
    if sample is None:
        fault = history.latest if isinstance(history.latest, Fault) else None
        error = fault.message if fault else "The instrument has not answered."
    rests = channel.settles or channel.is_counter
    return describe(channel, sample) | {
        "sample": sample_json(sample, clock),
        "at_rest": history.at_rest(now) if rests else None,
        "error": error,
    }


class Station:
    """It works in threads of its own, from `start` until `stop`."""

    def __init__(self, config: Config):
        self.config, self.outbox = config, Outbox(Path(config.outbox))
        self.follower = Follower(config.channels, config.least_kg, config.wait_s)
        self.stopped = threading.Event()
        self._lock = threading.Lock()
        """Guards the follower, which every instrument's thread feeds."""
        self._saving = threading.Lock()
        self._changed, self._to_deliver = threading.Event(), threading.Event()
        self._unsaved: deque[Json] = deque()
        self._offset: float | None = None
        """What turns a monotonic time into the server's, so that this computer's may be wrong."""
        self._said: dict[str, str] = {}
        self._threads: list[threading.Thread] = []

    def start(self) -> Self:
        jobs: list[Callable[[], None]] = [
            partial(self._send_live_values, Server(self.config, timeout_s=5)),
            partial(self._deliver_fillings, Server(self.config, timeout_s=30)),
        ]
        for poller in pollers(self.config.channels):
            jobs.append(partial(poller.run, self._take, self.stopped))
        self.outbox.open()
        self._threads = [
            threading.Thread(target=self._run, args=[job], daemon=True) for job in jobs
        ]
        for thread in self._threads:
            thread.start()
        return self

    def stop(self) -> None:
        self.stopped.set()
        self._changed.set()
        self._to_deliver.set()
        deadline = time.monotonic() + 5
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        self._save()
        self.outbox.close()

    def _run(self, job: Callable[[], None]) -> None:
        """A program that has lost a thread must not go on as if it were working."""
        try:
            job()
        except Exception:
            logger.exception("Capture stops, because of an error in Flowlab.")
            self.stopped.set()

    def _say(self, topic: str, text: str, *, good: bool = False) -> None:
        """Tell what has changed, and not what goes on."""
        if self._said.get(topic) != text:
            self._said[topic] = text
            logger.log(logging.INFO if good else logging.WARNING, "%s: %s", topic, text)

    def _clock(self) -> Callable[[float], float]:
        offset = time.time() - time.monotonic() if self._offset is None else self._offset
        return lambda at: round(at + offset, 3)

    def _take(self, channel: Channel, event: Sample | Fault) -> None:
        with self._lock:
            history = self.follower.histories[channel.name]
            before = _shown(history, event.at)
            filling = self.follower.add(channel.name, event)
            if _shown(history, event.at) != before:
                self._changed.set()
            if filling:
                clock = "own" if self._offset is None else "server"
                message = filling.as_json(self._clock(), self.follower.recorded)
                self._unsaved.append(message | {"clock": clock})
        if isinstance(event, Fault):
            self._say(channel.name, event.message)
        else:
            self._say(channel.name, "The instrument is sending values.", good=True)
        if filling:
            self._save()
            self._to_deliver.set()
            _tell_of(filling)

    def _save(self) -> None:
        """While the disk is full, fillings wait in memory."""
        with self._saving:
            try:
                while self._unsaved:
                    self.outbox.put(self._unsaved[0])
                    self._unsaved.popleft()
                    self._said.pop("outbox", None)
            except OSError as error:
                self._say(
                    "outbox", f"A filling cannot be written ({error.strerror}). Free some space."
                )

    def _send_live_values(self, server: Server) -> None:
        with closing(server):
            while not self.stopped.is_set():
                self._changed.clear()
                began = time.monotonic()
                try:
                    watched = self._post_live_values(server)
                except (Unavailable, Rejected) as error:
                    self._say("server", f"{error} Fillings wait in {self.outbox.folder}.")
                    self.stopped.wait(_RETRY_S)
                    continue
                self.stopped.wait(
                    began + (_SOONEST_S if watched else _UNWATCHED_S) - time.monotonic()
                )
                self._changed.wait(began + _WATCHED_S - time.monotonic())

    def _post_live_values(self, server: Server) -> bool:
        """Return whether the next values are wanted soon."""
        first = self._offset is None
        waiting = len(self.outbox.waiting()) + len(self._unsaved)
        with self._lock:
            now, clock = time.monotonic(), self._clock()
            histories = [] if first else self.follower.histories.values()
            channels = [live_json(history, now, clock) for history in histories]
            message = {"state": self.follower.state(now), "outbox": waiting, "channels": channels}
        answer = server.post("live", message)
        if not isinstance(answer.get("now"), int | float):
            raise Unavailable(
                "The answer does not come from Flowlab. Check `server` in the configuration."
            )
        self._set_clock(answer["now"], asked=now, answered=time.monotonic())
        self.follower.recorded = frozenset(answer.get("record") or ())
        self._say("server", f"Connected, for the rig {answer.get('installation')}.", good=True)
        refused = answer.get("refused") or {}
        for name in self.follower.histories:
            if name in refused:
                self._say(f"{name} is refused", refused[name])
            else:
                self._said.pop(f"{name} is refused", None)
        return first or bool(answer.get("watched"))

    def _set_clock(self, now: float, *, asked: float, answered: float) -> None:
        """The server read its clock between the two moments. A slow answer must not move ours."""
        least, most = now - answered, now - asked
        offset = self._offset
        self._offset = offset if offset is not None and least <= offset <= most else least

    def _deliver_fillings(self, server: Server) -> None:
        with closing(server):
            while not self.stopped.is_set():
                self._to_deliver.clear()
                self._save()
                try:
                    for file in self.outbox.waiting():
                        if not self.stopped.is_set():
                            self._deliver(server, file)
                    self._said.pop("a filling waits", None)
                except (Unavailable, OSError) as error:
                    self._say("a filling waits", str(error))
                self._to_deliver.wait(2 * _RETRY_S)

    def _deliver(self, server: Server, file: Path) -> None:
        """The file goes only once the server has named its id. The server stores each id once."""
        try:
            filling = self.outbox.load(file)
            answer = server.post("fillings", filling)
        except (Rejected, ValueError) as error:
            kept = self.outbox.set_aside(file)
            logger.error("A filling cannot be delivered, and is kept as %s: %s", kept, error)
            return
        if answer.get("id") != filling["id"]:
            raise Unavailable("The server did not confirm it.")
        file.unlink()
        logger.info("The server has stored a filling.")


def _shown(history: History, now: float) -> tuple[float | None, bool]:
    sample = history.current(now)
    return sample.value if sample else None, history.at_rest(now)


def _tell_of(filling: Filling) -> None:
    if filling.problem:
        logger.warning("A filling cannot be used. %s", filling.problem)
        return
    logger.info("A filling has ended.")
    for result in filling.results:
        if result.error:
            logger.warning("%s has no value for it. %s", result.channel.name, result.error)
