import os
from collections import Counter, defaultdict

import pytest

from probe import probe
from program import Project

GIB = 1 << 30
VERSION_2 = {
    "proc/self/cgroup": "0::/job/step/task\n",
    "sys/fs/cgroup/job/memory.max": f"{2 * GIB}\n",
    "sys/fs/cgroup/job/cpu.max": "250000 100000\n",
    "sys/fs/cgroup/job/step/task/memory.max": "max\n",
    "sys/fs/cgroup/job/step/task/cpu.max": "max 100000\n",
}
# A container sees its own group as the root.
VERSION_1 = {
    "proc/self/cgroup": "4:memory:/docker/a:b\n3:cpu,cpuacct:/job\n0::/\n",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": f"{GIB}\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "-1\n",
    "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
    "sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us": "50000\n",
    "sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us": "100000\n",
}


@pytest.mark.parametrize(
    ("files", "variables", "expected"),
    [
        ({}, {"NCPUS": "2", "SLURM_MEM_PER_NODE": "0", "SLURM_CPUS_PER_TASK": "x"}, [None, None]),
        (VERSION_2, {}, [3, 2 * GIB]),
        (VERSION_1, {}, [1, GIB]),
        (VERSION_2, {"SLURM_CPUS_ON_NODE": "2", "SLURM_MEM_PER_CPU": "512"}, [2, GIB]),
        (VERSION_2, {"SLURM_CPUS_PER_TASK": "8", "SLURM_MEM_PER_NODE": "4096"}, [3, 2 * GIB]),
        ({}, {"PBS_JOBID": "1.server", "NCPUS": "4"}, [4, None]),
        ({}, {"LSB_DJOB_NUMPROC": "6"}, [6, None]),
    ],
)
def test_the_allocation_is_the_tightest_limit(tmp_path, monkeypatch, files, variables, expected):
    for name in [name for name in os.environ if name.startswith(("SLURM_", "PBS_", "LSB_"))]:
        monkeypatch.delenv(name)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert probe("allocation", root=str(tmp_path)) == expected


def test_shards_get_equal_work_and_repeat_little_of_it(tmp_path):
    sweep = """
        channels.subsets = ["C", "all"]
        windows = { size = [0.5, 1, 1.5], increment = [0.5, 0.1, 0.02] }
        classifier = [
            { kind = "lda" },
            { kind = "svm-rbf", c = { pow2 = [0, 8], step = 2 }, scale = [1, 2, 4] },
            { kind = "rf", trees = 1000, min_leaf = [1, 2, 4, 8] },
        ]
    """
    files = [str(file) for file in Project(tmp_path).files(sweep)]
    answer = probe("shard-cuts", files=files, subjects=12, shards=[5, 32])
    branches = answer["branches"]
    units = [(index, unit[3]) for index, branch in enumerate(branches) for unit in branch["units"]]
    for count, owners in zip([5, 32], answer["owners"], strict=True):
        loads, sharers = Counter(), defaultdict(set)
        for (branch, seconds), owner in zip(units, owners, strict=True):
            loads[owner] += seconds
            sharers[branch].add(owner)
        assert sum(loads.values()) / count > 0.95 * max(loads.values())
        repeated = sum((len(own) - 1) * branches[index]["feature_seconds"] for index, own in sharers.items())
        assert repeated < 0.01 * sum(loads.values())


def test_cheap_classifiers_stay_with_their_features(tmp_path):
    sweep = """
        windows = { size = [0.5, 1, 1.5], increment = [0.5, 0.1, 0.02] }
        classifier = [{ kind = "lda" }, { kind = "svm-linear" }]
    """
    files = [str(file) for file in Project(tmp_path).files(sweep)]
    answer = probe("shard-cuts", files=files, subjects=12, shards=[5])
    owners = iter(answer["owners"][0])
    sharers = [[next(owners) for _ in branch["units"]] for branch in answer["branches"]]
    assert {tuple(own) for own in sharers} == {(shard, shard) for shard in range(5)}
