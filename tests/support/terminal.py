"""The command line, run in this process against a served World."""

import json

from click.testing import CliRunner

from chalicelib.cli.main import main


class Terminal:
    """``exits`` is the status that a command must end with. A failure must be one line."""

    def __init__(self, **environment):
        self.environment = environment

    def run(self, *arguments, exits=0, input=None):
        result = CliRunner(env=self.environment).invoke(
            main, list(map(str, arguments)), input, prog_name="blockroll", catch_exceptions=False
        )
        assert result.exit_code == exits, result.output
        assert not exits or result.stderr.splitlines()[-1].startswith("Error: "), result.stderr
        return result

    def __call__(self, *arguments, input=None):
        return self.run(*arguments, input=input).stdout

    def json(self, *arguments, input=None):
        return json.loads(self(*arguments, "--json", input=input))

    def refusal(self, *arguments, exits=1, input=None):
        return self.run(*arguments, exits=exits, input=input).stderr.splitlines()[-1]


def operator_of(world):
    """A terminal whose settings are those of the world's deployment."""
    settings = world.ctx.settings
    return Terminal(
        BLOCKROLL_DATA=str(settings.data),
        BLOCKROLL_TABLE=settings.table,
        BLOCKROLL_ALLOW_OUTBOUND=",".join(map(str, settings.allow_outbound)),
    )
