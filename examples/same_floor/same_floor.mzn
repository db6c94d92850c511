% Ada and Dev must be on the same floor.
set of OBJECT: upstairs = {object("Attic"), object("Tower"), object("Studio")};
constraint (gets[agent("Ada")] in upstairs) <-> (gets[agent("Dev")] in upstairs);
