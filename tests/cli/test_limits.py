import numpy as np

TABLE = ",tea,jam\ncafe,3,-4\ninn,-1,2\nbar,-1,-1\n"


def test_the_flags_limit_the_answer(shell):
    assert shell.json("solve t.csv --shape 3,1", **{"t.csv": TABLE})["value"] == 1
    assert shell.json("solve t.csv --min-rows 2 --max-rows 2 --min-cols 2")["value"] == 0
    assert shell.json("solve t.csv --fixed-y jam=1 --max-cols 1")["row_labels"] == ["inn"]
    assert (
        shell.json("spins m.txt --fixed-x 0=-1 --fixed-y 0=1", **{"m.txt": "5 1\n1 1"})["x"][0] < 0
    )
    assert "the label of a row, got 'pub'" in shell.error("solve t.csv --fixed-x pub=1")
    assert "got both" in shell.error("solve t.csv --fixed-x inn=1 --fixed-x inn=0")
    assert "two sizes" in shell.error("solve t.csv --shape 3")


def test_kept_solutions_are_in_every_output(shell):
    kept = shell.json("solve t.csv --keep 2 -o out.csv", **{"t.csv": TABLE})["solutions"]
    assert [(each["value"], each["row_labels"]) for each in kept] == [(3, ["cafe"]), (2, ["inn"])]
    assert "row,inn,0,1" in (shell.folder / "out.csv").read_text()
    assert "2; rows 1 of 3: inn; columns 1 of 2: jam" in shell.text("solve t.csv --keep 2")
    least = shell.json("solve t.csv --keep 2 --minimize")["solutions"]
    assert [each["value"] for each in least] == [-5, -2]


def test_a_game_is_solved(shell):
    chsh = np.fromfunction(lambda a, b, x, y: a ^ b == x & y, (2, 2, 2, 2), dtype=int)
    np.savez(shell.folder / "games.npz", once=chsh, twice=np.kron(chsh, chsh))
    answer = shell.json("game games.npz --variable twice --proof exact -o out.csv --plot out.png")
    assert (answer["value"], answer["optimal"], len(answer["a"])) == (10, True, 4)
    assert (shell.folder / "out.csv").read_text().startswith("player,question,answer")
    assert "--variable" in shell.error("game games.npz")
