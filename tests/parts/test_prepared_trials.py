"""The trials that a sweep gets from its files."""

import json

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from peers.preprocessing import preprocess, resampled
from probe import probe
from program import CHANNELS, simulated_trials
from writers import simulated_session, write_brainvision

WHOLE = [{"scope": "recording", "design": "fir"}, {"scope": "recording", "notch": 25}, {"causal": True}]


def prepared(project, keys, extra=""):
    table = ", ".join(f"{key} = {json.dumps(value)}" for key, value in keys.items())
    files = project.files(f"filter = {{ {table} }}\n{extra}")
    answer = probe("prepared_trials", sweep=[str(file) for file in files])
    return np.array(answer["trials"], float), answer["channels"], "\n".join(answer["warnings"])


def session_of(rate=100, channels=CHANNELS[:3], seed=0):
    session = simulated_session(channels, rate, trials=10, seconds=3, cue=1, seed=seed)
    session.signals += 300 * np.arange(len(channels))[:, None]
    return session


def save(project, session, name="A_raw.fif", raw=None):
    (raw or session.raw()).save(project.folder / name, fmt="double", verbose="error")


def data(files="{subject}_raw.fif", codes="left = 1, right = 2"):
    return f'data = [{{ files = "{files}", classes = {{ {codes} }} }}]\ntrials.span = [0, 1]\n'


def in_stretches(session, keys, *stretches):
    """The trials, with each stretch of samples filtered by itself."""
    parts = []
    for first, end in stretches:
        starts = [cue - first for cue in session.cues if first <= cue < end]
        parts.append(preprocess(session.signals[:, first:end], session.rate, keys, starts, session.rate)[0])
    return np.concatenate(parts)


@pytest.mark.parametrize("keys", [*WHOLE, {"causal": True, "design": "fir", "reference": "average"}], ids=str)
def test_a_recording_is_filtered_and_then_cut(project, keys):
    session = session_of(channels=[f"E{number}" for number in range(18)])
    save(project, session)
    assert_allclose(prepared(project, keys, data())[0], in_stretches(session, keys, (0, 3000)), atol=1e-8)


@pytest.mark.parametrize("keys", WHOLE, ids=str)
def test_a_gap_between_trials_spoils_none(project, keys):
    session = session_of()
    expected = in_stretches(session, keys, (0, 3000))
    expected[:, 1] = in_stretches(session, keys, (0, 850), (865, 3000))[:, 1]
    session.signals[1, [*range(850, 860), 864]] = [np.nan] * 10 + [np.inf]
    save(project, session)
    trials, _, warnings = prepared(project, keys, data() + "features.pairs = 1")
    assert_allclose(trials, expected, atol=1e-8)
    assert not warnings


@pytest.mark.parametrize("keys", WHOLE[1:], ids=str)
def test_no_filter_runs_across_a_pause(project, keys):
    session = session_of()
    session.signals[:, 1290:] += 4000
    expected = in_stretches(session, keys, (0, 1290), (1290, 3000))
    raw = session.raw()
    halves = [raw.copy().crop(0, 12.89), raw.copy().crop(12.9)]
    save(project, session, raw=mne.concatenate_raws(halves, verbose="error"))
    assert_allclose(prepared(project, keys, data())[0], expected, atol=1e-8)

    write_brainvision(project.folder / "A.vhdr", session)
    with (project.folder / "A.vmrk").open("a") as markers:
        markers.write("Mk99=New Segment,,1291,1,0\n")
    sweep = data("A.vhdr", 'left = "Stimulus/S  1", right = "Stimulus/S  2"')
    assert_allclose(prepared(project, keys, sweep)[0], expected, atol=1e-3)  # the file holds floats


def test_runs_are_filtered_at_their_own_rates(project):
    keys, slow, fast = WHOLE[0], session_of(100), session_of(160, seed=1)
    save(project, slow, "A_1_raw.fif")
    save(project, fast, "A_2_raw.fif")
    lowered = resampled(in_stretches(fast, keys, (0, 4800)), 160, 100)
    expected = [*in_stretches(slow, keys, (0, 3000)), *(lowered - lowered.mean(axis=2, keepdims=True))]
    assert_allclose(prepared(project, keys, data("{subject}_{run}_raw.fif"))[0], expected, atol=1e-8)


@pytest.mark.parametrize("keys", [{}, {"denoise": "coif2", "resample": 80, "smooth": 0.03}, *WHOLE], ids=str)
def test_an_array_gives_the_bits_of_a_stored_trial(project, keys):
    keys = keys | {"reference": "average"}
    signals, labels = simulated_trials(0, trials=10)
    project.record("A", signals, labels)
    trials = prepared(project, keys, "trials.span = [0.5, 1.5]")[0]
    question = {"filter": keys, "rate": 100, "reference": list(range(8)), "first": 50, "count": 100}
    assert_array_equal(trials[7], probe("preprocessor", signals=signals[7], **question))


def test_the_reference_is_every_usable_channel_whatever_the_subset(project):
    signals, labels = simulated_trials(0, trials=10)
    signals[:, 2] = 7
    project.record("A", signals, labels, channels=[*CHANNELS[:7], "EOG"])
    keys = {"reference": "average"}
    sweep = 'channels = { subsets = ["x"], custom.x = ["C4", "C3"], exclude = "C6" }'
    trials, channels, warnings = prepared(project, keys, sweep)
    assert channels[:2] == ["C4", "C3"]
    expected = preprocess(signals, 100, keys, reference=[0, 1, 3, 4, 5])[0]
    assert_allclose(trials[:, :2], expected[:, [5, 1]], atol=1e-9)
    assert "the average reference leaves out EOG" in warnings


@pytest.mark.parametrize("pooling", ['cv = { scheme = "subject" }', "trials.pool = true"])
def test_pooled_subjects_share_a_reference_and_a_unit(project, pooling):
    (first, labels), (second, _) = simulated_trials(0, trials=10), simulated_trials(1, trials=10)
    project.record("A", first, labels)
    project.record("B", 1e-6 * second[:, :0:-1], labels, channels=CHANNELS[:0:-1])
    keys = {"reference": "average", "scope": "recording"}
    sweep = f'{pooling}\nchannels = {{ subsets = ["x"], custom.x = ["C3", "C1"] }}'
    trials, _, warnings = prepared(project, keys, sweep)
    expected = preprocess(np.concatenate([first, second])[:, 1:], 100, keys)[0]
    assert_allclose(trials[:, :2], expected[:, :2], atol=1e-9)
    assert "subject B: took the values in B.mat for volts" in warnings


def test_a_given_unit_is_not_second_guessed(project):
    signals, labels = simulated_trials(0, trials=10)
    project.record("A", 1e-6 * signals, labels)
    sweep = 'data = [{ files = "A.mat", unit = "uV", classes = { left = 1, right = 2 } }]'
    trials, _, warnings = prepared(project, {}, sweep)
    assert_allclose(1e6 * trials, preprocess(signals, 100, {})[0], atol=1e-9)
    assert "implausible" in warnings
