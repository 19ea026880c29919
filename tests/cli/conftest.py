import pytest

from dsi.cli import main


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command in `tmp_path`. It returns the output, or the errors if `code` is not 0."""
    monkeypatch.chdir(tmp_path)

    def run(*args, code=0):
        try:
            status = main(args)
        except SystemExit as error:
            status = error.code
        out, err = capsys.readouterr()
        assert status == code, err
        return out if code == 0 else err

    return run
