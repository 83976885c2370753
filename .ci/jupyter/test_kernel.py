"""The built-in kernel, as Jupyter's own client sees it."""

import queue
import socket
import time
from typing import Any, ClassVar

import jupyter_kernel_test
import zmq
from jupyter_client.session import Session

Message = dict[str, Any]
PLOT = """import "gonum.org/v1/plot"
%%
ds.Show(plot.New())"""


class Kernel(jupyter_kernel_test.KernelTests):
    """The conformance tests, and ours. Those of history and clear_output do not apply."""

    kernel_name = "designsamp"
    language_name = "go"
    file_extension = ".go"
    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'import "os"\n%%\nfmt.Fprintln(os.Stderr, "trouble")'
    completion_samples: ClassVar = [{"text": "ds.Langev", "matches": {"Langevin"}}]
    complete_code_samples: ClassVar = ["1", "x := 1", "%%\nfmt.Println()"]
    incomplete_code_samples: ClassVar = ["func f() {", "s := `one"]
    code_page_something = "ds.Options?"
    code_generate_error = 'panic("no")'
    code_execute_result: ClassVar = [{"code": "6 * 7", "result": "42"}]
    code_display_data: ClassVar = [{"code": PLOT, "mime": "image/png"}]
    code_inspect_sample = "ds.Options"

    def printed(self, code: str) -> str:
        self.flush_channels()
        reply, outputs = self.execute_helper(code)
        self.assertEqual(reply["content"]["status"], "ok", reply["content"])
        return "".join(o["content"].get("text", "") for o in outputs)

    def wait_for(self, kind: str) -> Message:
        while (message := self.kc.get_iopub_msg(timeout=30))["msg_type"] != kind:
            pass
        return message

    def test_interrupt_aborts_the_queue_and_keeps_values(self) -> None:
        self.printed("kept := 41\nnext := func() int { return kept + 1 }")
        for code in ['fmt.Println("on")\nfor {}', "!echo on; sleep 600"]:
            self.flush_channels()
            self.kc.execute(code)
            self.kc.execute("kept = 0")
            self.wait_for("stream")
            self.km.interrupt_kernel()
            first, second = (self.kc.get_shell_msg(timeout=30) for _ in range(2))
            self.assertEqual(first["content"]["ename"], "Interrupted")
            self.assertEqual(second["content"]["status"], "aborted")
            self.assertEqual(self.printed("fmt.Println(next())"), "42\n")

    def test_a_slow_run_all_stops_at_a_failed_cell(self) -> None:
        self.flush_channels()
        for code in ["drawn := 1", "drawn := nowhere"] + ["drawn = 2"] * 5:
            self.kc.execute(code)
            time.sleep(0.08)
        replies = [self.kc.get_shell_msg(timeout=30)["content"] for _ in range(7)]
        self.assertEqual([r["status"] for r in replies[:2]], ["ok", "error"])
        self.assertEqual(replies[2:], [{"status": "aborted"}] * 5)
        self.assertEqual(self.printed("fmt.Println(drawn)"), "1\n")

    def test_a_cell_that_hides_a_name_keeps_its_own(self) -> None:
        self.printed("var options = 1\nfunc model() int { return 1 }")
        for i, name in enumerate(["options", "model", "time", "max"]):
            self.printed(f"%%\n{name} := {i}\nrate := {name}")
            self.assertEqual(self.printed("%%\nfmt.Println(rate)"), f"{i}\n")
        self.assertEqual(self.printed("fmt.Println(model(), time, max)"), "1 2 3\n")

    def test_a_client_with_heartbeats_stays_beside_an_idle_connection(self) -> None:
        address = (self.km.ip, self.km.shell_port)
        with socket.create_connection(address), zmq.Context() as context:
            context.linger = 0
            with context.socket(zmq.DEALER) as shell:
                shell.heartbeat_ivl = 100
                shell.heartbeat_timeout = 1000
                shell.connect("tcp://{}:{}".format(*address))
                # A client that has to connect again loses this reply.
                content = {"code": "time.Sleep(2 * time.Second)"}
                self.kc.session.send(shell, "execute_request", content)
                self.assertTrue(shell.poll(20_000))

    def test_text_and_pictures_keep_their_order(self) -> None:
        self.flush_channels()
        code = PLOT + '\nfor range 3 { fmt.Print("text"); ds.Show(plot.New()) }'
        _, outputs = self.execute_helper(code)
        kinds = [o["msg_type"] for o in outputs]
        self.assertEqual(kinds, ["display_data"] + ["stream", "display_data"] * 3)

    def test_a_flood_of_text_arrives_whole(self) -> None:
        text = self.printed('for i := range 30000 { fmt.Println("ε", i) }')
        self.assertEqual(text, "".join(f"ε {i}\n" for i in range(30000)))

    def test_an_endless_flood_is_capped_and_can_be_interrupted(self) -> None:
        self.flush_channels()
        self.kc.execute('for { fmt.Print(strings.Repeat("x", 1000)) }')
        shown = {"stdout": "", "stderr": ""}
        while not shown["stderr"]:
            message = self.kc.get_iopub_msg(timeout=30)
            if message["msg_type"] == "stream":
                shown[message["content"]["name"]] += message["content"]["text"]
        self.km.interrupt_kernel()
        reply = self.kc.get_shell_msg(timeout=30)["content"]
        self.assertEqual(reply["ename"], "Interrupted")
        self.assertEqual(len(shown["stdout"]), 2**20)
        self.assertIn("only the first 1 MiB", shown["stderr"])
        self.assertEqual(self.printed("fmt.Println(1)"), "1\n")

    def test_a_message_with_the_wrong_key_is_not_run(self) -> None:
        self.printed("guarded := 1")
        stranger = Session(key=b"another key")
        stranger.send(
            self.kc.shell_channel.socket, "execute_request", {"code": "guarded = 2"}
        )
        with self.assertRaises(queue.Empty):
            self.kc.get_shell_msg(timeout=0.5)
        self.assertEqual(self.printed("fmt.Println(guarded)"), "1\n")

    def test_an_unknown_comm_is_closed(self) -> None:
        self.flush_channels()
        content = {"comm_id": "c-1", "target_name": "jupyter.widget", "data": {}}
        request = self.kc.session.msg("comm_open", content)
        self.kc.shell_channel.send(request)
        close = self.wait_for("comm_close")
        self.assertEqual(close["content"], {"comm_id": "c-1", "data": {}})
        self.assertEqual(close["parent_header"]["msg_id"], request["msg_id"])
        self.assertEqual(self.wait_for("status")["content"]["execution_state"], "idle")
        self.assertEqual(self.printed("fmt.Println(1)"), "1\n")

    def test_an_unchecked_error_is_shown_once_and_recalled(self) -> None:
        shown = self.printed('%%\nlost, trouble := ds.Open("no/such/run")')
        self.assertEqual(shown.count("unchecked error from ds.Open"), 1)
        self.assertEqual(self.printed("fmt.Println(1)"), "1\n")
        self.flush_channels()
        reply, _ = self.execute_helper("lost.Params")
        self.assertIn("lost is nil, since ds.Open failed", reply["content"]["evalue"])

    def test_errors_name_the_cell_by_its_count(self) -> None:
        self.flush_channels()
        declared, _ = self.execute_helper("\nfunc fails() { panic(1) }")
        self.printed("")
        self.printed("%noautoget")
        self.execute_helper("1", silent=True)
        self.flush_channels()
        called, _ = self.execute_helper("%%\n\nfails()")
        first, second = (r["content"]["execution_count"] for r in (declared, called))
        self.assertEqual(
            called["content"]["traceback"],
            ["panic: 1", f"\tIn [{first}]:2:16 in fails", f"\tIn [{second}]:3:1"],
        )

    def test_habits_from_python(self) -> None:
        self.assertIn("write 1e-3", self.printed("10^-3"))
        self.assertIn("Wall time", self.printed("%%time\nmath.Exp(1)"))
        self.assertIn("func ds.Sample(", self.printed("help(ds.Sample)"))
        self.assertIn("Kernel menu", self.printed("exit"))

    def test_a_final_model_or_path_is_shown(self) -> None:
        self.printed('shown := ds.Must(models.Named("doublewell"))')
        simulate = "ds.Simulate(context.Background(), shown, nil, 0.2, ds.Options{})"
        for code, kind in {"&shown": "image/png", simulate: "image/gif"}.items():
            self.flush_channels()
            _, outputs = self.execute_helper(code)
            self.assertIn(kind, str([o["content"].get("data") for o in outputs]))

    def test_heartbeat(self) -> None:
        time.sleep(1.5 * self.kc.hb_channel.time_to_dead)
        self.assertTrue(self.kc.hb_channel.is_beating())
