namespace Ridgeline.Tests.Cli;

public class SummaryTests
{
    [Fact]
    public void Each_bound_is_called_met_or_not_and_values_have_six_digits()
    {
        // The gain is 1/3 at its peak, and the pole is at -3.
        using var scratch = new Scratch();
        string problem = """
            {"kind": "diagram", "equations": ["y = u/(s + 3)"],
             "subjectTo": [{"measure": "hinf", "from": "u", "to": "y", "atMost": 0.3}, {"measure": "spectral-abscissa", "atMost": -1}]}
            """;
        string[] lines = Command.Ridgeline("eval", scratch.Write("p.json", problem)).Succeeded().Output.Split('\n');
        Assert.Matches(@" 0\.333333 +<= 0\.3 +not met$", lines[1]);
        Assert.Matches(" -3 +<= -1 +met$", lines[2]);
    }
}
