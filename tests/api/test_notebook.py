import pytest

from asr.support.shipped import ROOT


def test_the_notebook_runs_and_its_progress_bars_leave_nothing_behind(tmp_path, monkeypatch):
    nbformat = pytest.importorskip("nbformat", reason="needs the extra 'dev'")
    from nbclient import NotebookClient

    class Watching(NotebookClient):
        def process_message(self, message, *others):
            if message["msg_type"] == "update_display_data":
                updates.append(message["content"]["data"].get("text/html", ""))
            return super().process_message(message, *others)

    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook, updates = nbformat.read(ROOT / "docs/study.ipynb", 4), []
    Watching(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()
    *_, scored, run, frame = (cell.outputs for cell in notebook.cells if "outputs" in cell)
    assert "words=72" in scored[-1].data["text/plain"]
    assert "<table" in run[-1].data["text/html"] and "MSE word error" in run[-1].data["text/plain"]
    assert "bands" in frame[-1].data["text/plain"]
    assert any("<progress" in each for each in updates)
    assert [each.data for each in run if each.output_type == "display_data"] == [{"text/plain": ""}]
    assert not any("\x1b" in each.get("text", "") for each in scored + run)
