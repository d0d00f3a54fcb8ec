"""With a causal filter, a stream gives what is found offline, however its samples are cut into chunks."""

import itertools

import numpy as np
import pytest
from scipy.signal import ellip, sosfilt

import eegsweep
from eegsweep import Model, Stream
from plain_decoder import Decoder
from program import CHANNELS, simulated_trials

ONSETS = 100 + 200 * np.arange(24)
CHUNKS = [[1], [7], [64, 0, 1, 13], [10**6]]
CAUSAL = {"filter": {"causal": True, "denoise": "none"}, "trials": {"span": [0, 2]}}
LDA = {"windows": {"size": 0.5, "control": False}, "classifier": [{"kind": "lda"}]}


def record(folder, run):
    """Trials back to back, so that the filter carries each into the next, on an amplifier's offset."""
    signals, labels = simulated_trials(run, trials=len(ONSETS), gain=1.15)
    samples = 500 + np.concatenate([signals[0, :, :100], *signals], axis=1)
    np.savez(folder / f"{run}.npz", X=samples, y=labels, onsets=ONSETS, rate=[100], channels=CHANNELS)
    return samples, labels - 1


def swept(folder, method, runs=(1,)):
    data = [{"files": "{run}.npz", "runs": runs, "classes": {"left": 1, "right": 2}}]
    cv = {"scheme": "split", "test_runs": 2 if 2 in runs else None}
    sweep = [*method, CAUSAL, {"data": data, "cv": cv}]
    return eegsweep.run(sweep, folder / f"out-{len(runs)}", data_root=folder, report=False, progress=False)


def streamed(stream, samples, sizes, cues=()):
    decisions, sizes = [], itertools.cycle(sizes)
    for index, stretch in enumerate(np.split(samples, cues, axis=1)):
        if index > 0:
            stream.cue()
        while stretch.size:
            chunk, stretch = np.split(stretch, [next(sizes)], axis=1)
            decisions += stream.push(chunk)
    return decisions


def plain_window_scores(training, labels, samples):
    """By SciPy and scikit-learn, for each half second of `samples`. Above 0 is the second class."""
    sections = ellip(4, 0.5, 40, [8, 32], "bandpass", fs=100, output="sos")
    first, second = (sosfilt(sections, own - own[:, :1]) for own in (training, samples))
    decoder = Decoder(window=50).fit(np.stack([first[:, onset : onset + 200] for onset in ONSETS]), labels)
    return decoder._window_scores(second[None])[0]


def vote_of(scores):
    return "right" if (np.sign(scores).sum() or scores.sum()) > 0 else "left"


@pytest.mark.parametrize("sizes", CHUNKS, ids=str)
def test_window_labels_and_running_votes_are_those_of_scipy_and_scikit_learn(tmp_path, sizes):
    samples, _ = record(tmp_path, 2)
    scores = plain_window_scores(*record(tmp_path, 1), samples)
    model = Model.fit(swept(tmp_path, [LDA]))

    cued = streamed(Stream(model, channels=CHANNELS[::-1], cued=True), samples[::-1], sizes, ONSETS)
    assert [(own.end, own.window, own.vote, own.is_final) for own in cued] == [
        (50 * end, vote_of(scores[end - 1 : end]), vote_of(scores[first:end]), end == first + 4)
        for first in ONSETS // 50
        for end in range(first + 1, first + 5)
    ]
    assert any(own.window != own.vote for own in cued)

    sliding = streamed(Stream(model), samples, sizes)
    assert [(own.end, own.window, own.vote, own.is_final) for own in sliding] == [
        (50 * end, vote_of(scores[end - 1 : end]), vote_of(scores[max(end - 4, 0) : end]), end >= 4)
        for end in range(1, len(scores) + 1)
    ]


@pytest.mark.filterwarnings("ignore::eegsweep.SweepWarning")
@pytest.mark.parametrize(
    "recipe",
    [
        "classifier-vote",
        "fbcsp",
        "mini-epoch-ensemble",
        "mini-epochs",
        "multilevel-vote",
        "random-subspace",
        "tangent-space",
    ],
)
def test_a_recipe_streams_the_labels_that_its_sweep_gave(tmp_path, recipe):
    record(tmp_path, 1)
    samples, _ = record(tmp_path, 2)
    fewer = {"windows": {"parts": 3, "size": 1, "count": 3, "control": False}} if "mini" in recipe else {}
    tested = swept(tmp_path, [recipe, fewer], runs=(1, 2))
    best = tested.selected[tested.parameters]
    model = Model.fit(swept(tmp_path, [recipe, fewer]), **best.dropna(axis=1).to_dict("records")[0])

    decisions = streamed(Stream(model, cued=True), samples, [37], ONSETS)
    assert decisions == streamed(Stream(model, cued=True), samples, [10**6], ONSETS)
    finals = [decision for decision in decisions if decision.is_final]
    expected = tested.predictions.merge(best)["predicted"].fillna("")
    assert [decision.vote or "" for decision in finals] == list(expected)
    offline = model.predict_file(tmp_path / "2.npz")[["score_left", "score_right"]]
    np.testing.assert_array_equal([decision.vote_scores for decision in finals], offline)


def test_a_gap_costs_its_own_trial_and_mistakes_are_refused(tmp_path):
    samples, _ = record(tmp_path, 1)
    model = Model.fit(swept(tmp_path, [LDA]))
    samples[3, ONSETS[2] + 60] = np.nan
    decisions = streamed(Stream(model, cued=True), samples, [25], ONSETS)
    assert [index for index, own in enumerate(decisions) if own.window is None] == [9]
    assert [index for index, own in enumerate(decisions) if own.vote is None] == [9, 10, 11]
    assert np.isnan(decisions[9].window_scores).tolist() == [True, True]

    for mistake, message in [
        (lambda: Stream(model).push(np.zeros((16, 8))), "16 channels"),
        (lambda: Stream(model).push(np.zeros(8)), "channels x samples"),
        (lambda: Stream(model).cue(), "cued"),
        (lambda: Stream(model, unit="volt"), "unit"),
        (lambda: Stream(model, rate=200), "needs 100 Hz"),
        (lambda: Stream(model, channels=CHANNELS[1:]), "C5"),
    ]:
        with pytest.raises(eegsweep.InputError, match=message):
            mistake()
