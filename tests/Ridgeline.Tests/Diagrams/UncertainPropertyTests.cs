using System.Numerics;
using Ridgeline.Problems.Diagram;
using static System.FormattableString;
using static Ridgeline.Problems.Diagram.LoopGoal;
using Polynomial = MathNet.Numerics.Polynomial;

namespace Ridgeline.Tests.Diagrams;

/// <summary>Generated problems of one to four uncertain numbers, judged by their polynomials. An effort of 10 gives 200.</summary>
public class UncertainPropertyTests
{
    private static readonly string[] Names = ["a", "b", "c", "d"];
    private static readonly Complex[] Sweep =
    [
        0,
        .. Enumerable.Range(0, 600).Select(k => new Complex(0, Math.Pow(10, k / 120.0 - 3))),
    ];

    [Fact]
    public void No_point_of_a_dense_search_passes_a_proved_bound()
    {
        List<string> outcomes = [];
        Assert.All(Enumerable.Range(0, 20 * Repository.Effort), seed => outcomes.Add(Check(seed)));
        TestContext.Current.TestOutputHelper.WriteLine(string.Join(", ", outcomes.CountBy(outcome => outcome)));
        Assert.Contains("unstable", outcomes);
        Assert.True(outcomes.Count(outcome => outcome == "proved to 1%") > outcomes.Count / 3);
    }

    private static string Check(int seed)
    {
        var random = new Random(seed);
        int count = 1 + seed % 4;
        Family family = seed / 4 % 2 == 0 ? Pocket(random, count) : Servo(random);
        Loop loop = new(family.Equation);
        foreach ((int k, string name) in Names.Index())
            loop = k < count ? loop.Uncertain(name, 0, 1) : loop.Define(name, 0.5);
        DiagramProblem problem = loop.Minimize(Hinf("u", "y")).ToProblem();
        TermValue term = problem.MeasureTerms([])[0];
        bool isCalledStable = (bool)problem.Describe([], isAnswer: false).Data["stable"];

        double[] worst = [.. Names.Select(name => term.WorstCase.GetValueOrDefault(name, 0.5))];
        double[][] points = [worst, family.Suspect, .. Enumerable.Range(0, 1500).Select(k => Point(random, count, k))];
        bool isStable = points.All(point => family.Of(point).Bottom.Roots().All(root => root.Real < 0));
        Assert.Equal(isStable, isCalledStable);
        if (!isStable)
            return "unstable";
        double peak = points.Max(point => Peak(family.Of(point)));
        Assert.True(peak <= (term.ProvedBound ?? double.PositiveInfinity), $"{peak} passes {term.ProvedBound}");
        Close(peak, term.Value, 1e-2);
        if (term.ProvedBound is null)
            return "stable, with no bound";
        return term.ProvedBound <= 1.01 * term.Value ? "proved to 1%" : "proved more loosely";
    }

    // A third of the coordinates lie on a face.
    private static double[] Point(Random random, int count, int index) =>
        [
            .. Names.Select(
                (_, k) =>
                    k >= count ? 0.5
                    : (index + k) % 3 == 0 ? random.Next(2)
                    : random.NextDouble()
            ),
        ];

    private static double Peak((Polynomial Top, Polynomial Bottom) ratio) =>
        Sweep
            .Concat(ratio.Bottom.Roots().Select(root => new Complex(0, root.Imaginary)))
            .Max(s => Complex.Abs(ratio.Top.Evaluate(s) / ratio.Bottom.Evaluate(s)));

    // The damping is least at a point inside the box. In half the problems it is negative there, within 0.1% to 3% of the range.
    private static Family Pocket(Random random, int count)
    {
        double[] centre = [.. Names.Select((_, k) => k < count ? 0.1 + 0.8 * random.NextDouble() : 0.5)];
        double least = random.Next(2) == 0 ? -Math.Pow(random.LogUniform(1e-3, 3e-2), 2) : random.LogUniform(0.01, 0.2);
        string distance = string.Join(" + ", Names.Select((name, k) => Invariant($"({name} - {centre[k]})^2")));
        return new Family(
            Invariant($"y = (s + 2)/((s + 1 + b)*(s^2 + ({distance} + ({least}))*s + 1 + a))*u"),
            centre,
            q =>
                (
                    new(2, 1),
                    new Polynomial(1 + q[1], 1)
                        * new Polynomial(1 + q[0], q.Zip(centre, (x, y) => (x - y) * (x - y)).Sum() + least, 1)
                )
        );
    }

    // The sensitivity of a PI loop round a lag and a resonance.
    private static Family Servo(Random random)
    {
        double kp = random.LogUniform(0.1, 2);
        double ki = kp * random.LogUniform(0.1, 1);
        double damping = random.LogUniform(0.05, 0.5);
        return new Family(
            Invariant(
                $"y = u - ({kp} + {ki}/s)*(1 + b)/((1 + 2*c)*s + 1)/((s/(2 + 2*a))^2 + {damping}*(1 + d)*s/(2 + 2*a) + 1)*y"
            ),
            [0.5, 0.5, 0.5, 0.5],
            q =>
            {
                double w = 2 + 2 * q[0];
                Polynomial open =
                    new Polynomial(0, 1, 1 + 2 * q[2]) * new Polynomial(1, damping * (1 + q[3]) / w, 1 / (w * w));
                return (open, open + new Polynomial(ki, kp) * (1 + q[1]));
            }
        );
    }

    private sealed record Family(
        string Equation,
        double[] Suspect,
        Func<double[], (Polynomial Top, Polynomial Bottom)> Of
    );
}
