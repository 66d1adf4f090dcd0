import beamlib as bl
from facts import line_with, sentence_with
from ui.apps import button, open_page, rerun, upload, words

CZECH = "name,a,d,P,q\nČidlo,.1,.5,1,2\n"


def pickers(app):
    return [box for box in app.selectbox if box.label == "Encoding"]


def test_a_guessed_code_page_can_be_overruled_and_undone():
    app = upload(open_page("Scenario"), "users.csv", CZECH.encode())
    work = app.session_state.workspace
    assert not pickers(app)
    upload(app, "users.csv", CZECH.replace("Čidlo", "Čidlo ž").encode("cp1250"))
    rerun(pickers(app)[0].select("cp1255"))
    assert sentence_with(words(app), "not", "Windows-1255")
    for code_page, name in (("cp1252", "Èidlo ž"), ("cp1250", "Čidlo ž")):
        rerun(pickers(app)[0].select(code_page))
        assert work.scenario.labels == (name,)
    rerun(button(app, "Undo").click())
    assert work.scenario.labels == ("Čidlo",)
    assert not pickers(app)


def test_any_extension_is_told_its_cause():
    app = upload(open_page("Scenario"), "users.pdf", b"%PDF-1.7")
    assert line_with(words(app), "PDF file")
    assert app.session_state.workspace.scenario == bl.preset()
