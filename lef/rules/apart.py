"""Groups of which no two agents share an object."""

import numpy as np

from lef.rules.kind import GroupRule
from lef.rules.linear import Counts


class Apart(GroupRule):
    key = "apart"
    public_sentence = "some people get different objects"

    def lower(self) -> Counts:
        """For each object: at most one of the members gets it."""
        objects, members = np.divmod(
            np.arange(self.object_count * len(self.members)), len(self.members)
        )
        return Counts(
            size=self.object_count,
            rows=objects,
            agents=self.members[members],
            objects=objects,
            weights=np.ones(len(objects), dtype=np.int64),
            intervals=((0, 1),),
        )

    @property
    def sentence(self) -> str:
        return f"{self.who} get different objects"
