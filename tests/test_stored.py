"""The files that each release wrote, by golden/write.py, open whole and resume."""

import csv
import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import dimreg

pytestmark = pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")

GOLDEN = Path(__file__).parent / "golden"
RESULTS = sorted(GOLDEN.glob("*/results/*.json"))
HALVES = sorted(GOLDEN.glob("*/scans/*.half.*"))
OUTPUTS = [half.with_name(half.name.replace(".half", "")) for half in HALVES]
VERDICT = ("method", "reason")
OLD_CAUSES = {"scaleless": "vanishes", "max_evaluations": "evaluations"}


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parts[-3]}-{p.name}")


def test_this_release_has_stored_its_files():
    release = ".".join(dimreg.__version__.split(".")[:2])
    for paths in (RESULTS, HALVES):
        assert {"0.1", release} <= {path.parts[-3] for path in paths}


def old_cause(method, reason):
    """These are all that occur in the files without causes."""
    if not (method and reason):
        return "met" if method else ""
    (cause,) = (cause for word, cause in OLD_CAUSES.items() if word in reason)
    return cause


def load(text):
    return (dimreg.ResultArray if '"shape"' in text else dimreg.Result).from_json(text)


@each(RESULTS)
def test_a_result_opens_whole(path):
    stored = json.loads(text := path.read_text("utf-8"))
    result = load(text)
    for row in stored["coefficients"]:
        k = row["power"]
        found = {"real": result[k].real, "imag": result[k].imag, "error": result.error[k]}
        for name, part in found.items():
            np.testing.assert_array_equal(np.ravel(part), np.array(row[name], dtype=float))
    for name in stored.keys() - {"format", "version", "coefficients", "pieces", "contours"}:
        assert np.ravel(getattr(result, name)).tolist() == np.ravel(stored[name]).tolist()
    again = json.loads(result.to_json())
    if stored["version"] == 1:
        verdicts = zip(*(np.ravel(stored[name]) for name in VERDICT), strict=True)
        assert np.ravel(again.pop("cause")).tolist() == [old_cause(*each) for each in verdicts]
        again["version"] = 1
    assert again == stored


def plain_rows(path):
    """The header and the rows, without dimreg's reader."""
    first, *lines = path.read_text("utf-8").splitlines()
    header = json.loads(first.removeprefix("#"))
    if path.suffix == ".jsonl":
        return header, list(map(json.loads, lines))
    rows = list(csv.DictReader(lines))
    for row in rows:
        row["inputs"] = {
            name: row.get(f"{name}_", row[name]).removeprefix("'") for name in header["columns"]
        }
        for name, short in (("real", "re"), ("imag", "im"), ("error", "error")):
            row[name] = [cell for k in header["powers"] if (cell := row[f"{short}[{k}]"])]
    return header, rows


@each(OUTPUTS + HALVES)
def test_an_output_opens_whole(path):
    header, rows = plain_rows(path)
    r = dimreg.read_scan(path)
    assert (r.job, r.labels, [*r.inputs]) == (header["job"], header["labels"], header["columns"])
    assert (r.shape, [*r.powers]) == ((len(rows),), header["powers"])
    for i, row in enumerate(rows):
        parts = {"real": r.values.real, "imag": r.values.imag, "error": r.errors}
        for name, table in parts.items():
            np.testing.assert_array_equal(table[:, i], np.array(row[name] or math.nan, float))
        assert r.converged[i] == (row["status"] == "converged")
        assert r.failed[i] == (row["status"] == "failed")
        for name in ("evaluations", "method", "integrator", "reason"):
            assert str(getattr(r, name)[i]) == str(row[name])
        cause = row["cause"] if header["version"] > 2 else old_cause(row["method"], row["reason"])
        assert r.cause[i] == cause
        for name, cell in row["inputs"].items():
            if name in r.labels:
                assert r.inputs[name][i] == cell
            elif not r.failed[i]:
                assert r.inputs[name][i] == complex(cell)


@each(HALVES)
def test_a_scan_resumes_wherever_it_stopped(path, tmp_path):
    name = path.name.partition(".")[0]
    (job,) = (file for file in path.parent.glob(f"{name}.*") if file.suffix in (".toml", ".json"))
    finished = path.with_name(name + path.suffix)
    whole, stored = finished.read_bytes(), dimreg.read_scan(finished)
    ends = [at + 1 for at, byte in enumerate(whole) if byte == ord("\n")][-stored.shape[0] :]
    output = Path(shutil.copy(path, tmp_path))
    assert 0 < dimreg.read_scan(output).shape[0] < stored.shape[0]
    for start in (path.read_bytes(), *(whole[: end - 9] for end in ends), whole):
        output.write_bytes(start)
        before = dimreg.read_scan(output).shape[0]
        summary = dimreg.scan(job, output, threads=1)
        assert summary.resumed == before
        assert output.read_bytes().startswith(start[: start.rindex(b"\n")])
        r = summary.read()
        # A row that failed may have been a comment, and be left out now.
        good, old = ~r.failed, ~stored.failed
        assert good.sum() >= old.sum()
        for i in np.flatnonzero(old):
            same = [r.inputs[key] == column[i] for key, column in stored.inputs.items()]
            (j,) = np.flatnonzero(np.all(same, axis=0))
            miss = abs(r.values[:, j] - stored.values[:, i])
            assert (miss <= r.errors[:, j] + stored.errors[:, i]).all()


@each(RESULTS + OUTPUTS)
def test_a_later_version_of_the_format_is_refused(path, tmp_path):
    text = path.read_text("utf-8").replace('"version": ', '"version": 9', 1)
    (later := tmp_path / path.name).write_text(text, "utf-8")
    with pytest.raises(dimreg.InputError, match="upgrade dimreg"):
        load(text) if path in RESULTS else dimreg.read_scan(later)
