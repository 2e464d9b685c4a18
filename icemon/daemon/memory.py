"""The station's way back to its state from before a restart."""

import copy
import logging
from dataclasses import dataclass, replace
from pathlib import Path

from icemon.assessment.assessor import Assessor
from icemon.assessment.site import Site
from icemon.daemon.rebuild import rebuild
from icemon.daemon.timeline import Timeline
from icemon.records import Source
from icemon.store.ages import Clocks
from icemon.store.database import DamagedStoreError, StoreError
from icemon.store.journal import Journal
from icemon.store.recall import Past, recall

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Restored:
    assessor: Assessor
    past: Past
    now_s: float  # on the timeline, when the past's ages were zero


class Memory:
    """A recording has no past: it is judged alone, as in a replay."""

    def __init__(
        self, data_dir: Path, source: Source, journal: Journal, timeline: Timeline, fresh: Assessor
    ) -> None:
        self._data_dir = data_dir
        self._source = source
        self._journal = journal
        self._timeline = timeline
        self._fresh = copy.deepcopy(fresh)

    def restore(self, site: Site, clocks: Clocks) -> Restored:
        """A new assessor that knows the past. If the store cannot give that, it knows nothing."""
        now_s = self._timeline.time_s_at(clocks.boot_s)
        try:
            past, assessor = self._recall(clocks), self._assessor(site)
            rebuild(assessor, past, now_s)
            return Restored(assessor=assessor, past=past, now_s=now_s)
        except DamagedStoreError:
            self._journal.suspect_damage()
        except StoreError as error:
            log.warning("starting without earlier evidence: %s", error)
        except Exception:  # one garbled row must not stop every start from now on
            log.exception("starting without earlier evidence, since the store holds nonsense")
        return Restored(assessor=self._assessor(site), past=Past(), now_s=now_s)

    def _recall(self, clocks: Clocks) -> Past:
        past = recall(self._data_dir, self._source, clocks, self._fresh.policy.max_evidence_age_s)
        if self._journal.is_whole:
            return past
        # A store that is failing may have missed the cracks that overturned the ones it has.
        return replace(past, events=[], lacks_undated_events=False)

    def _assessor(self, site: Site) -> Assessor:
        assessor = copy.deepcopy(self._fresh)
        assessor.site = site
        return assessor
