"""Groups whose agents get the same object, or are all unplaced."""

import numpy as np

from lef.rules.kind import GroupRule
from lef.rules.linear import Counts


class Together(GroupRule):
    key = "together"
    public_sentence = "some people stay together"

    def lower(self) -> Counts:
        """For each object and each next member: gets(member) − gets(next member) = 0."""
        links, objects = np.divmod(
            np.arange((len(self.members) - 1) * self.object_count), max(1, self.object_count)
        )
        return Counts(
            size=len(links),
            rows=np.tile(np.arange(len(links)), 2),
            agents=self.members[np.append(links, links + 1)],
            objects=np.tile(objects, 2),
            weights=np.repeat([1, -1], len(links)),
            intervals=((0, 0),),
        )

    @property
    def sentence(self) -> str:
        return f"{self.who} get the same object"
