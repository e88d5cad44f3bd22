using System.Globalization;
using System.Numerics;

namespace Ridgeline.Tests.Cli;

public sealed class ExportTests : IDisposable
{
    private const string FiveDecades = "k*(s^2 + 2.05*s + 0.1)/(s^3 + 1000.01*s^2 + 10*s)";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    private static double[] Numbers(string text) =>
        [
            .. text.Split((char[])null, StringSplitOptions.RemoveEmptyEntries)
                .Select(word => double.Parse(word, CultureInfo.InvariantCulture)),
        ];

    private Command Export(string controller, string plant, double k, string file, params string[] flags)
    {
        string problem = _scratch.Write(
            "p.json",
            $$$"""{"kind": "diagram", "tune": {"k": {}}, "equations": ["e = r - y", "u = ({{{controller}}})*e", "y = ({{{plant}}})*u"]}"""
        );
        string point = _scratch.Write("k.json", FormattableString.Invariant($$"""{"k": {{k}}}"""));
        return Command.Ridgeline([
            "export",
            problem,
            point,
            "--from",
            "e",
            "--to",
            "u",
            "--out",
            _scratch[file],
            .. flags,
        ]);
    }

    // Runs the exported code against 1/(s + 1), and returns y after each of some stretches of samples.
    private double[] Drive(string real, string reference, int stretches, int stretch)
    {
        Command.Require("A C compiler", "cc", "--version");
        string driver = $$"""
            #include <math.h>
            #include <stdio.h>
            #include "loop.h"
            int main(void) {
                loop_state state;
                double y = 0, time = round(LOOP_SAMPLE_TIME * 1e6) / 1e6;
                loop_reset(&state);
                for (int k = 0; k < {{stretches * stretch}}; k++) {
                    {{real}} input[LOOP_INPUTS], output[LOOP_OUTPUTS];
                    input[LOOP_IN_e] = ({{real}})(({{reference}}) - y);
                    loop_step(&state, input, output);
                    y += expm1(-time) * (y - output[LOOP_OUT_u]);
                    if ((k + 1) % {{stretch}} == 0) printf("%.17g\n", y);
                }
                return 0;
            }
            """;
        string[] strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-O2"];
        Command
            .Run("cc", [.. strict, _scratch.Write("main.c", driver), _scratch["loop.c"], "-lm", "-o", _scratch["run"]])
            .Succeeded();
        return Numbers(Command.Run(_scratch["run"], []).Output);
    }

    // The same loop, with the controller as a chain of sections (lead s + zero) / (s + pole), each by the trapezoidal rule.
    private static IEnumerable<double> Predict(
        double gain,
        (double Lead, double Zero, double Pole)[] sections,
        double time
    )
    {
        double y = 0;
        double[] inputs = new double[sections.Length];
        double[] states = new double[sections.Length];
        while (true)
        {
            double signal = gain * (1 - y);
            foreach ((int i, (double lead, double zero, double pole)) in sections.Index())
            {
                states[i] += time * ((inputs[i] + signal) / 2 - pole * states[i]) / (1 + time * pole / 2);
                inputs[i] = signal;
                signal = lead * signal + (zero - lead * pole) * states[i];
            }
            y += (Math.Exp(-time) - 1) * (y - signal);
            yield return y;
        }
    }

    [Theory]
    [InlineData("double", 1e-9)]
    [InlineData("float", 1e-5)]
    public void The_C_code_follows_the_predicted_loop_with_poles_five_decades_apart(string real, double tolerance)
    {
        string[] flags = real == "float" ? ["--float"] : [];
        Export(FiveDecades, "1/(s + 1)", 2000, "loop.c", ["--sample-time", "0.0005", .. flags]).Succeeded();
        double[] driven = Drive(real, "1", stretches: 1000, stretch: 500);
        IEnumerable<double> predicted = Predict(2000, [(1, 2, 0), (1, 0.05, 0.01), (0, 1, 1000)], 0.0005);
        Assert.InRange(predicted.Chunk(500).Zip(driven, (chunk, y) => Math.Abs(chunk[^1] - y)).Max(), 0, tolerance);
    }

    [Theory]
    [InlineData("k*(1 + 1/s)")]
    [InlineData("k*(1 + 1/s + 0.1*s/(0.02*s + 1))")]
    [InlineData("k*(s + 1)/s/(0.05*s + 1)^2")]
    public void After_a_long_saturation_the_loop_recovers_at_once(string controller)
    {
        // For 100 s the reference is out of reach. A wound-up integrator would then hold y at 1 for 200 s more.
        Export(controller, "1/(s + 1)", 2, "loop.c", "--sample-time", "0.01", "--lower", "-1", "--upper", "1")
            .Succeeded();
        double[] y = Drive("double", "k < 10000 ? 2 : 0.5", stretches: 110, stretch: 100);
        Assert.InRange(y[99], 0.999, 1);
        Assert.All(y[103..], late => Assert.InRange(late, 0.47, 0.53));
    }

    [Fact]
    public void The_margins_are_those_of_the_sampled_loop_and_an_unstable_one_is_refused()
    {
        // The loop k T / (z - 1) has the gain margin 2 / (k T), and the phase margin 90 degrees - asin(k T / 2).
        string row = Export("k", "1/s", 2, "loop.c", "--sample-time", "0.5")
            .Succeeded()
            .Output.Split('\n')
            .First(line => line.Contains("as written"));
        Near([20 * Math.Log10(2), 60], Numbers(row.Split("as written")[1]).Take(2), 1e-4);

        Command refused = Export("k", "1/s", 2, "other.c", "--sample-time", "1.01");
        Assert.Equal(2, refused.Status);
        Assert.Contains("not stable", refused.Error);
        Assert.False(File.Exists(_scratch["other.c"]));
        Assert.Contains("The sample time is 0.02,", Export("k", "exp(-0.25*s)/s", 2.5, "loop.c").Succeeded().Output);
    }

    [Fact]
    public void A_cascade_reads_a_signal_that_also_drives_the_plant()
    {
        // At v the loop is (2 s + 2) / s^2, which crosses over at sqrt(2 + sqrt(8)) with a phase margin of atan of that.
        string problem = _scratch.Write(
            "p.json",
            """{"kind": "diagram", "tune": {"k": {}}, "equations": ["v = k*(r - w - i)", "i = v/s", "w = i/s"]}"""
        );
        string[] flags = ["--from", "r,w,i", "--to", "v", "--out", _scratch["k.py"]];
        Command run = Command
            .Ridgeline(["export", problem, _scratch.Write("k.json", """{"k": 2}"""), .. flags])
            .Succeeded();
        string row = run.Output.Split('\n').First(line => line.Contains("as designed"));
        Near(
            [double.RadiansToDegrees(Math.Atan(Math.Sqrt(2 + Math.Sqrt(8))))],
            Numbers(row.Split("infinite")[1]).Take(1),
            1e-3
        );
        Assert.Contains("[[2, -2, -2]]", File.ReadAllText(_scratch["k.py"]));
    }

    [Fact]
    public void The_Python_source_is_exact_at_the_prewarping_frequency()
    {
        const string Python = "/usr/bin/python3";
        Command.Require("SciPy", Python, "-c", "import scipy");
        Export("k*(s + 1)/(s^2 + s + 9)", "1/(s + 1)", 2, "k.py", "--sample-time", "0.1", "--prewarp", "3").Succeeded();
        string probe =
            "g = (K.C @ np.linalg.solve(np.exp(3j*K.dt)*np.eye(2) - K.A, K.B) + K.D)[0, 0]; print(g.real, g.imag)";
        Complex exact = 2 * new Complex(1, 3) / new Complex(0, 3);
        Near(
            [exact.Real, exact.Imaginary],
            Numbers(Command.Run(Python, ["-c", File.ReadAllText(_scratch["k.py"]) + probe]).Succeeded().Output),
            1e-12
        );
    }

    [Fact]
    public void The_MATLAB_source_runs_in_Octave_and_agrees_with_its_zero_order_hold()
    {
        Command.Require("Octave's control package", "octave-cli", "--eval", "pkg load control");
        Export("k*(s + 1)/(s^2 + s + 9)", "1/(s + 1)", 2, "k.m", "--sample-time", "0.1", "--method", "zoh").Succeeded();
        string probe = "disp(norm(K - c2d(ss(tf([2 2], [1 1 9])), 0.1), inf)); disp(double(strcmp(K.inname{1}, 'e')))";
        Near(
            [0, 1],
            Numbers(
                Command
                    .Run("octave-cli", ["--eval", $"pkg load control\n{File.ReadAllText(_scratch["k.m"])}{probe}"])
                    .Output
            ),
            1e-10
        );
    }
}
