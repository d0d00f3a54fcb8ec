"""Times eegsweep and its peers as whole processes and checks that they agree. Standard library only."""
