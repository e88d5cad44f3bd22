using System.Numerics;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>The best of a few rough designs at one frequency.</summary>
/// <param name="Frequency">In radians per unit of time, or per sample.</param>
/// <param name="Balanced">The balanced values there.</param>
/// <param name="X">The design.</param>
/// <param name="Merit">How good it is.</param>
internal sealed record Level(double Frequency, double[] Balanced, double[] X, Merit Merit);

/// <summary>Ranks designs: by whether they have values, then by how far they miss their bounds, then by their objective.</summary>
/// <param name="IsFinite">Whether the design is stable, and all its goals have values.</param>
/// <param name="Violation">The total relative excess over the bounds.</param>
/// <param name="Objective">The objective.</param>
internal readonly record struct Merit(bool IsFinite, double Violation, double Objective)
{
    public (bool, double, double) Rank => (!IsFinite, Violation, Objective);
}

/// <summary>Tries a <see cref="Sketch"/> at frequencies over many decades, to find how fast a good loop is.</summary>
internal sealed class Pilot(Sketch sketch, DesignProblem design)
{
    private const int LevelsPerDecade = 3;
    private const int MostLevels = 60;

    // The search reaches this many decades beyond the diagram's own frequencies, or round 1 if it has none.
    private const double DecadesBeyond = 3.5;
    private const double DecadesUnknown = 9;
    private const double FastestPerSample = 2;

    private const int MostDraws = 8;
    private const int SignTriesPerDraw = 25;
    private const double MostSeconds = 1;
    private const double WidestDraw = 1.5;

    // Rounding moves a multiple integrator's poles by up to this share of the fastest pole.
    private const double IntegratorShare = 1e-7;

    private readonly Functions _functions = design.CreateFunctions(
        [.. design.Goals.Where(goal => !goal.IsGuard).Select(goal => goal.ForSearch(pace: null))],
        AffineMap.Identity(design.Dimension),
        isForAnswers: false
    );
    private readonly LoopFunction[] _reaches =
    [
        .. design.Scenarios.Select(scenario =>
            Goal.ToStabilize(scenario, design.Tuning.Time)
                .CreateFunction(AffineMap.Identity(design.Dimension), design.CreateLinearAlgebra(), isForAnswers: false)
        ),
    ];

    /// <summary>The poles of a block that no parameter moves, other than integrators, as values of s or log z.</summary>
    public static IEnumerable<Complex> FixedPoles(Block block, TimeDomain time)
    {
        int[] states = [.. ScalarMatrix.Indices(block.States).Where(state => block.A.Pick([state], null).IsConstant)];
        if (states.Length == 0)
            return [];
        Complex[] rates = Spectrum.Of(block.A.Pick(states, states).Samples()).Values.ToArray();
        double least = IntegratorShare * rates.Max(Complex.Abs);
        return rates
            .Where(rate => Complex.Abs(rate) > least)
            .Select(rate => time.FromPlane(rate + time.Boundary()))
            .Where(Complex.IsFinite);
    }

    /// <summary>The levels, the best first. It is empty if the diagram balances nowhere.</summary>
    /// <param name="known">The frequencies that the diagram itself has.</param>
    public Level[] Run(IReadOnlyList<double> known)
    {
        double[] frequencies = ChooseFrequencies(known);
        double cost = design.Goals.Sum(goal => goal.Scenario.Cost(goal.Measure.Cost));
        int draws = (int)Math.Clamp(MostSeconds / (cost * frequencies.Length), 1, MostDraws);
        IEnumerable<Level> levels = frequencies.Select(frequency => Try(frequency, draws)).OfType<Level>();

        // Unstable designs say nothing of their frequencies, so those go by their distance from the diagram's own.
        double middle = known.DefaultIfEmpty(1).Average(Math.Log);
        return
        [
            .. levels.OrderBy(level => level.Merit.Rank).ThenBy(level => Math.Abs(Math.Log(level.Frequency) - middle)),
        ];
    }

    private double[] ChooseFrequencies(IReadOnlyList<double> known)
    {
        double beyond = known.Count > 0 ? DecadesBeyond : DecadesUnknown;
        double lowest = Math.Log10(known.DefaultIfEmpty(1).Min()) - beyond;
        double highest = Math.Log10(known.DefaultIfEmpty(1).Max()) + beyond;
        if (design.Tuning.Time == TimeDomain.Discrete)
            highest = Math.Log10(FastestPerSample);
        int steps = (int)Math.Clamp(Math.Round((highest - lowest) * LevelsPerDecade), 1, MostLevels);

        // The odd offset keeps a frequency off the round numbers at which poles and zeros tend to lie.
        return
        [
            .. Enumerable
                .Range(0, steps)
                .Select(k => Math.Pow(10, lowest + (k + 1 / Math.E) * (highest - lowest) / steps)),
        ];
    }

    private Level? Try(double frequency, int draws)
    {
        if (sketch.At(frequency) is not { } balanced)
            return null;

        // Every level has the same draws, so that luck does not rank them.
        var random = new Random(0);
        IEnumerable<double[]> designs = Enumerable
            .Range(0, draws)
            .Select(k => sketch.Draw(balanced, WidestDraw * k / draws, random));
        Level best = designs.Select(x => new Level(frequency, balanced, x, Judge(x))).MinBy(level => level.Merit.Rank)!;
        for (int k = 0; k < SignTriesPerDraw * draws && !best.Merit.IsFinite; k++)
        {
            // A plant with unstable poles or zeros, such as a pendulum on a cart, may need any signs.
            double[] flipped = sketch.FlipSigns(balanced, random);
            double[] x = sketch.Draw(flipped, WidestDraw, random);
            if (Judge(x) is { IsFinite: true } merit)
                best = new Level(frequency, flipped, x, merit);
        }
        return best;
    }

    private Merit Judge(double[] x)
    {
        double boundary = design.Tuning.Time.Boundary();
        if (!_reaches.All(reach => reach.Evaluate(x, boundary, boundary) < boundary))
            return default;
        double objective = _functions.Objective.Evaluate(x);
        double violation = _functions.Inequalities.Sum(bound => Math.Max(0, bound.Evaluate(x)));
        return double.IsFinite(objective + violation) ? new Merit(IsFinite: true, violation, objective) : default;
    }
}
