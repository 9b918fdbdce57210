"""Find the call that each name in a typed route means."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping
from typing import Final

import attrs

from fuzzyroute.errors import InputError
from fuzzyroute.evaluation.instance import NONE, Instance
from fuzzyroute.model.stop import Stop
from fuzzyroute.model.vehicle import ANYWHERE, vehicle_name

#: In place of a name: the vehicle reloads.
RELOAD: Final = object()


class Matcher:
    """Uses each call once, and notes the names that are `repeated` or `foreign`.

    A name that is both an id and a place is read as the id, unless `places_first` is set.
    """

    def __init__(self, instance: Instance, places_first: bool = False) -> None:
        self.repeated: list[Hashable] = []
        self.foreign: list[Hashable] = []
        self._unmatched: list[tuple[int, Hashable]] = []
        self._instance, self._problem = instance, instance.problem
        self._places_first = places_first
        calls = enumerate(instance.problem.calls, 1)
        by_id = {stop.id: node for node, stop in calls if stop.id is not None}
        self._by_id: dict[Hashable, int] = {str(key): node for key, node in by_id.items()}
        self._by_id |= by_id

    def clashes(self, names: Iterable[Hashable]) -> list[Hashable]:
        """Return the names that are a place, and also the id of a stop at another place."""
        both = (n for n in names if n in self._by_id and n in self._problem.network)
        stop_at = self._instance.stop_at
        return [n for n in dict.fromkeys(both) if stop_at(self._by_id[n]).place != self._place(n)]

    def between_ends(self, position: int, names: list[Hashable]) -> list[Hashable]:
        vehicle = self._problem.vehicles[position]
        who = "the vehicle" if len(self._problem.vehicles) == 1 else vehicle_name(vehicle, position)
        if vehicle.start is not ANYWHERE:
            if not names or not self._is_at(names[0], vehicle.start):
                raise InputError(f"The route must begin where {who} starts, at {vehicle.start}.")
            names = names[1:]
        if vehicle.end is ANYWHERE or (not names and vehicle.end == vehicle.start):
            return names
        if not names or not self._is_at(names[-1], vehicle.end):
            raise InputError(
                f"The route must end where {who} ends, at {vehicle.end}. "
                f"Add {vehicle.end} to it, or give the vehicle another end (--end, --open)."
            )
        return names[:-1]

    def match(self, inner: Mapping[int, list[Hashable]]) -> dict[int, list[int]]:
        instance = self._instance
        named = {self._named(name) for names in inner.values() for name in names}
        # Stops that are named by id are spoken for. Of the others at a place, the first is meant.
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        others = (node for node in instance.calls.tolist() if node not in named)
        for node in sorted(others, key=instance.windows[:, -1, 1].tolist().__getitem__):
            waiting[instance.stop_at(node).place].append(node)
        stop_places = {stop.place for stop in (*self._problem.stops, *self._problem.calls)}
        rounds: dict[int, list[int]] = {vehicle: [] for vehicle in inner}
        taken, fleet = set[int](), len(self._problem.vehicles)
        for vehicle, name in ((v, name) for v, names in inner.items() for name in names):
            reload = int(instance.reloads[vehicle]) if vehicle < fleet else NONE
            if name is RELOAD or (reload != NONE and self._means_reload(name, reload, waiting)):
                rounds[vehicle] += [reload] * (reload != NONE)
                continue
            found = self._named(name)
            place = self._place(name) if found is None else instance.stop_at(found).place
            if found is None and waiting[place]:
                if isinstance(name, Stop):  # of several orders without an id, the very same
                    alike = [likeness(instance.stop_at(node), name) for node in waiting[place]]
                    waiting[place].rotate(-alike.index(max(alike)))
                found = waiting[place].popleft()
            if found is not None and found not in taken:
                taken.add(found)
                rounds[vehicle].append(found)
                continue
            self._unmatched.append((vehicle, name))
            if place in stop_places:
                self.repeated.append(name.name if isinstance(name, Stop) else name)
            else:
                self.foreign.append(place)
        for vehicle, nodes in (pair for pair in rounds.items() if pair[0] < fleet):
            nodes[:0] = self._on_the_spot(waiting[self._problem.vehicles[vehicle].start])
            nodes += self._on_the_spot(waiting[self._problem.vehicles[vehicle].end])
        return rounds

    def match_known(
        self, inner: Mapping[int, list[Hashable]]
    ) -> tuple[dict[int, list[int]], list[tuple[int, Hashable]]]:
        """Like `match`, and also return the names that the problem no longer has, by vehicle."""
        unnamed = {stop.place for stop in self._problem.calls if stop.id is None}

        def is_known(name: Hashable) -> bool:
            if name is RELOAD or self._named(name) is not None:
                return True
            if (name.place if isinstance(name, Stop) else name) not in self._problem.network:
                return False
            # An order with an id is not the other order that is now at its place.
            return not isinstance(name, Stop) or name.id is None or self._place(name) in unnamed

        unknown = [(v, name) for v, names in inner.items() for name in names if not is_known(name)]
        rounds = self.match({v: list(filter(is_known, names)) for v, names in inner.items()})
        return rounds, unknown + self._unmatched

    def _means_reload(
        self, name: Hashable, reload: int, waiting: Mapping[Hashable, deque[int]]
    ) -> bool:
        """The place of loading means a reload, unless it can mean a stop that is there."""
        stop_at = self._instance.stop_at
        if self._named(name) is not None or (place := self._place(name)) != stop_at(reload).place:
            return False
        return not any(stop_at(n).id is None or not isinstance(name, Stop) for n in waiting[place])

    def _on_the_spot(self, waiting: deque[int]) -> list[int]:
        """Stops at a vehicle's own ends need no mention, unless they could be refused."""
        instance, constraints, nodes = self._instance, self._problem.constraints, []
        for node in list(waiting):
            stop = instance.stop_at(node)
            is_free = stop.bare if "max_stops" in constraints else attrs.evolve(stop, id=None).bare
            if not constraints or (is_free and instance.partners[node] == NONE):
                waiting.remove(node)
                nodes.append(node)
        return nodes

    def _named(self, name: Hashable) -> int | None:
        if isinstance(name, Stop):
            return self._by_id.get(name.id)
        is_place = self._places_first and name in self._problem.network
        return None if is_place else self._by_id.get(name)

    def _is_at(self, name: Hashable, place: Hashable) -> bool:
        """Tell whether a name is the place's own, or the id of a stop there."""
        node = self._named(name)
        if node is not None and (isinstance(name, Stop) or name not in self._problem.network):
            return self._problem.calls[node - 1].place == place
        return self._place(name) == place

    def _place(self, name: Hashable) -> Hashable:
        network = self._problem.network
        return network.places[network.index(name.place if isinstance(name, Stop) else name)]


def likeness(stop: Stop, other: Stop) -> int:
    """Tell orders at one place apart that have no ids, though their rules may have changed."""
    fields = "demand", "pickup", "windows", "service"
    return sum(getattr(stop, name) == getattr(other, name) for name in fields) + (stop == other)
