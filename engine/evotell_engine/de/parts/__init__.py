"""The parts that variants are made of. `base` names the roles; each other module fills one."""
