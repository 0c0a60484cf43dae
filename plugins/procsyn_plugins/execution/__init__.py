"""Independent solves: in other processes or on a cluster, and kept on disk so that a run can go on."""
