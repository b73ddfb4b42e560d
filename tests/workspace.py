"""Running the real workflow in a throwaway folder."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import yaml
from cargos import ROOT

QUICK = ROOT / "config" / "quick.yaml"


@dataclass
class Run:
    status: int
    output: str

    @property
    def made(self):
        rules = set(
            re.findall(r"^localrule (?!compute_|compile_)(\S+):", self.output, re.MULTILINE)
        )
        return rules - {"all", "figures", "tables"}

    @property
    def simulations(self):
        return self.output.count("computing simulation")

    @property
    def idle(self):
        return "Nothing to be done" in self.output


class Workspace:
    def __init__(self, folder, own_source=False):
        """With `own_source`, the project is copied in, so that a test may edit it."""
        self.folder, self.root, self.results = folder, ROOT, folder / "results"
        self.environment, self.layers = dict(os.environ), [QUICK]
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)  # it slows each of many starts
        folder.mkdir(parents=True, exist_ok=True)
        if own_source:
            for part in ("src", "workflow", "config", "profiles"):
                shutil.copytree(
                    ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__")
                )
            shutil.copy(ROOT / "Snakefile", folder)
            # The compiled kernels come along, to save the first compilation.
            for kernels in (ROOT / "src/tugcore/__pycache__").glob("kernels-*"):
                shutil.copytree(kernels, folder / kernels.relative_to(ROOT))
            self.root, self.environment["PYTHONPATH"] = folder, str(folder / "src")

    def start(self, *arguments, cores=2, **config):
        (self.folder / "mine.yaml").write_text(
            yaml.safe_dump({"format": 1, **config}, sort_keys=False)
        )
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", str(cores), "-p"]
        command += [
            "--snakefile",
            self.root / "Snakefile",
            "--configfile",
            *self.layers,
            "mine.yaml",
        ]
        return self.spawn(command)

    def spawn(self, command):
        return subprocess.Popen(
            command,
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, check=True, **config):
        return finish(self.start(*arguments, **config), check)

    def tugcore(self, *arguments, check=True):
        """The command as users type it, with its brief output."""
        return self.call(Path(sys.executable).with_name("tugcore"), *arguments, check=check)

    def call(self, *command, check=True):
        return finish(self.spawn(command), check)

    def contents(self, *patterns):
        paths = [path for pattern in patterns for path in self.results.glob(pattern)]
        assert paths
        return {str(path.relative_to(self.results)): path.read_bytes() for path in paths}

    def edit(self, name, old, new):
        path = self.folder / name
        assert old in path.read_text(encoding="utf-8")
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def finish(process, check=True):
    output = process.communicate(timeout=1800)[0]
    assert process.returncode == 0 or not check, output
    return Run(process.returncode, output)
