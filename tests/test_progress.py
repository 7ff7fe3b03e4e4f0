from dimreg._progress import Reporter


def test_progress_never_goes_back():
    seen = []
    with Reporter(lambda _, fraction: seen.append(fraction)) as told, Reporter(True) as bar:
        for fraction in (0.1, 0.6, 0.2):
            told(1, fraction, 0j, 1.0)
            bar(1, fraction, 0j, 1.0)
        assert bar._bar.n == 0.6
    assert seen == [0.1, 0.6, 0.6]
