"""The page's parts, and what each control does. Users' text goes only where it stays text."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import gradio as gr

from unrolled.cli.deblur import explained
from unrolled.cli.main import one_line
from unrolled.cli.methods import everyday_methods
from unrolled.pipeline.wishes import BLURS
from unrolled.preview import pictures
from unrolled.preview.advice import advice
from unrolled.preview.session import Cancelled, Session, Source
from unrolled.preview.settings import Settings

STYLE = """
#compare.full-size img { object-fit: none; }
#candidates .grid-wrap { min-height: 0; }
#download { display: none; }
"""
_MARKS = [
    ("The part that matters", "region"),
    ("A light trail", "trail"),
    ("Where to look", "spot"),
]
_CURVES = [("Find it", 0), ("Linear", 1), ("A camera's", 2.2)]
Changes = dict[Any, Any]


class Page:
    def __init__(self, sources: list[Source], device: str, folder: Path) -> None:
        self.sources, self.device, self.folder = sources, device, folder
        with gr.Blocks(title="Unrolled", analytics_enabled=False, fill_width=True) as self.blocks:
            self.session = gr.State()
            with gr.Row():
                with gr.Column(scale=3):
                    self._lay_out_pictures()
                with gr.Column(scale=1, min_width=320):
                    self._lay_out_controls()
            self._connect()

    def _lay_out_pictures(self) -> None:
        plain: Any = {"interactive": False, "show_label": False, "format": "jpeg", "buttons": []}
        self.status = gr.Textbox("Open a photograph.", label="Verdict", interactive=False, lines=2)
        with gr.Tab("Before and after"):
            self.compare = gr.ImageSlider(
                **plain | {"format": "png"}, max_height=540, elem_id="compare"
            )
            self.full_size = gr.Checkbox(label="Full size", container=False)
        with gr.Tab("Mark on the picture"):
            hint = "Click two corners of a box, or once where to look at full size."
            self.mark = gr.Radio(_MARKS, value="region", label="Mark", info=hint)
            self.map = gr.Image(**plain, height=500, elem_id="map")
            self.clear = gr.Button("Clear the marks")
        gr.Markdown("Candidates, the best first. Click one to use it.")
        self.candidates = gr.Gallery(
            show_label=False,
            columns=6,
            height="auto",
            allow_preview=False,
            fit_columns=False,
            interactive=False,
            format="png",
            buttons=[],
            elem_id="candidates",
        )

    def _lay_out_controls(self) -> None:
        self.drop = gr.File(label="Photographs", file_count="multiple", height=130)
        self.photo = gr.Dropdown([], label="Photograph", filterable=False, interactive=True)
        self.others = gr.Dropdown([], label="Merge it with", multiselect=True, interactive=True)
        self.strength = gr.Slider(0, 1, 1, step=0.05, label="Strength")
        with gr.Row():
            self.save = gr.Button("Save", variant="primary", min_width=80)
            self.cancel = gr.Button("Cancel", min_width=80)
        self.download = gr.DownloadButton(elem_id="download")
        self.command = gr.Textbox(
            label="The same from a terminal", elem_id="command", interactive=False, buttons=["copy"]
        )
        self.blur_picture = gr.Image(label="The blur", interactive=False, buttons=[], height=200)
        with gr.Accordion("More options", open=False):
            self.options: dict[str, Any] = {
                "method": gr.Dropdown(everyday_methods(), value="default", label="Method"),
                "gamma": gr.Radio(_CURVES, value=0, label="Tone curve"),
                "blur": gr.Radio(list(BLURS), value="auto", label="Blur across the frame"),
                "kernel_size": gr.Number(0, label="Kernel size", info="Zero finds it", precision=0),
                "always": gr.Checkbox(label="Restore whatever the verdict"),
            }

    def _connect(self) -> None:
        inputs = {self.session, self.photo, self.others, self.strength, self.full_size}
        inputs |= set(self.options.values())
        shown = [
            self.status,
            self.compare,
            self.map,
            self.candidates,
            self.command,
            self.blur_picture,
        ]
        in_turn: Any = {"concurrency_id": "work", "show_progress_on": self.status, "inputs": inputs}
        show = in_turn | {"fn": self._show, "outputs": shown, "trigger_mode": "always_last"}
        stop: Any = {"fn": self._stop, "inputs": self.session, "queue": False}

        self.blocks.load(self._begin, None, [self.session, self.photo, self.others]).then(**show)
        # Unprocessed, since Gradio drops some characters from a name that the command needs whole.
        added = self.drop.upload(**stop).then(
            self._add,
            [self.session, self.drop],
            [self.photo, self.others, self.drop],
            preprocess=False,
        )
        added.then(**show)
        others = [
            c.submit if c is self.options["kernel_size"] else c.input for c in self.options.values()
        ]
        gr.on([self.photo.input, self.others.input, *others], **stop).then(**show)
        gr.on([self.strength.change, self.full_size.change], **show)
        self.candidates.select(self._choose, self.session).then(**show)
        self.map.select(self._click, [self.session, self.mark], [self.map, self.full_size]).then(
            **show
        )
        self.clear.click(lambda session: session.marks.clear(), self.session).then(**show)
        self.cancel.click(**stop)
        saved = self.save.click(self._save, outputs=[self.status, self.download], **in_turn)
        saved.then(
            None,
            self.download,
            js="file => file && setTimeout(() => document.querySelector('#download').click(), 100)",
        )

    @staticmethod
    def _listed(session: Session, chosen: int) -> tuple[Any, Any]:
        names = [(one_line(source.name), index) for index, source in enumerate(session.sources)]
        return gr.update(choices=names, value=chosen if names else None), gr.update(
            choices=names, value=[]
        )

    def _begin(self) -> tuple[Session, Any, Any]:
        return (session := Session(list(self.sources))), *self._listed(session, 0)

    def _add(self, session: Session, files: list[dict[str, str]]) -> tuple[Any, Any, None]:
        first = len(session.sources)
        for file in files:
            if (path := Path(file["path"]).resolve()).is_relative_to(self.folder.resolve()):
                session.sources.append(Source(Path(file["orig_name"]).name, path))
        return *self._listed(session, first), None

    @staticmethod
    def _stop(session: Session) -> None:
        session.is_cancelled = True

    @staticmethod
    def _choose(session: Session, event: gr.SelectData) -> None:
        session.candidate = event.index

    @staticmethod
    def _click(session: Session, mark: str, event: gr.SelectData) -> tuple[Any, Any]:
        session.click(mark, *event.index)
        return session.marked(), True if mark == "spot" else gr.skip()

    def _settings(self, given: Changes) -> Settings:
        session, options = given[self.session], {k: given[c] for k, c in self.options.items()}
        options |= {key: options[key] or None for key in ("gamma", "kernel_size")} | session.marks
        return Settings(device=self.device, strength=given[self.strength], **options)

    def _failure(self, session: Session, error: Exception) -> Changes:
        if isinstance(error, Cancelled):
            return {self.status: "Cancelled. Move any control to go on."}
        names = session.names if len(session.names) == 1 else []  # A frame's error names it.
        return {self.status: one_line(": ".join(["unrolled", *names, str(explained(error))]))}

    def _show(self, given: Changes, progress: gr.Progress = gr.Progress()) -> Iterator[Changes]:  # noqa: B008
        session: Session = given[self.session]
        if given[self.photo] is None:
            yield {self.status: gr.skip()}
            return
        session.is_cancelled, session.progress = False, lambda task, share: progress(share, task)
        try:
            session.open([given[self.photo], *given[self.others]])
            earlier, found = session.found, session.analyse(settings := self._settings(given))
            if found is not earlier and (look := session.first_look(found)):
                yield {self.compare: look, self.status: "This is a first crop. The rest follows."}
            settings = replace(settings, candidate=session.candidate)
            result = found.analysis.render(settings.strength, settings.candidate)
            is_full_size = given[self.full_size]
            pair = session.compared(found, result, is_full_size, self.folder)
            yield {
                self.status: "\n".join(
                    [advice(result.reason, result.kind), *map(one_line, found.notes)]
                ),
                self.compare: gr.update(value=pair, elem_classes=["full-size"] * is_full_size),
                self.blur_picture: pictures.blur_picture(result),
                self.command: settings.command(*session.names),
            }
            if session.listed is not found:
                yield {self.map: session.marked(), self.candidates: session.thumbnails(found)}
                session.listed = found
        except Exception as error:  # The page goes on.
            stale = (self.compare, self.candidates, self.command, self.blur_picture)
            emptied = dict.fromkeys(stale * (session.found is None)) | {self.map: session.marked()}
            yield emptied | self._failure(session, error)

    def _save(self, given: Changes, progress: gr.Progress = gr.Progress()) -> Changes:  # noqa: B008
        session: Session = given[self.session]
        if given[self.photo] is None:
            return {self.download: None}
        session.is_cancelled, session.progress = False, lambda task, share: progress(share, task)
        try:
            session.open([given[self.photo], *given[self.others]])
            found = session.analyse(settings := self._settings(given))
            settings = replace(settings, candidate=session.candidate)
            target, notes = session.save(found, settings, self.folder)
        except Exception as error:
            return self._failure(session, error) | {self.download: None}
        lines = [f"Saved as {one_line(target.name)}, among your downloads.", *notes]
        return {self.status: "\n".join(lines), self.download: str(target)}
