using Ridgeline.Numerics;
using static System.FormattableString;

namespace Ridgeline.Control.Design;

/// <summary>
/// Finds which bounds conflict. It minimizes the largest relative excess over any, and those that share that excess are
/// the conflict. Then it optimizes each of them under all the other bounds. Every figure is that of a design found.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="design">Its design.</param>
/// <param name="solve">Solves a problem in the same variables, from a start.</param>
/// <param name="expand">Gives a goal in each situation that counts.</param>
internal sealed class Concessions(
    DiagramModel model,
    DesignProblem design,
    Func<IProblem, double[], double[]> solve,
    Func<Goal, IEnumerable<Goal>> expand
)
{
    // A bound is in the conflict if its excess is within this share of the largest.
    private const double SharedExcess = 0.02;

    // Each takes a solve of its own.
    private const int MostTriedAlone = 6;

    // Suggested bounds are rounded outwards to this many digits, so that they can be typed in and met.
    private const int Digits = 4;

    private readonly Goal[] _guards =
    [
        .. model.GuardsFor([]).SelectMany(guard => expand(guard).Prepend(guard)).Distinct(),
    ];

    private readonly Bound[] _bounds =
    [
        .. model
            .CaseGoals.SelectMany(entry =>
                entry
                    .Goals()
                    .Where(goal => goal.Limit is not null)
                    .SelectMany(expand)
                    .Select(goal => (entry.Stated, Goal: goal))
            )
            .GroupBy(pair => (pair.Stated, pair.Goal.Limit), pair => pair.Goal)
            .Select(group => new Bound(group.Key.Stated.Name, [.. group])),
    ];

    public Reconciliation? Find(double[] x)
    {
        if (_bounds.Length == 0 || design.Dimension == 0)
            return null;
        double[] compromise = solve(Derived(_bounds.SelectMany(bound => bound.Goals), isCompromise: true), x);
        double[] excesses = [.. _bounds.Select(bound => Excess(bound, compromise))];
        double largest = excesses.Max();
        if (!double.IsFinite(largest) || !Holds(_guards, compromise))
            return null;
        if (largest <= 0)
            return new Reconciliation(compromise, [], []);

        Bound[] conflicting = [.. _bounds.Where((_, i) => excesses[i] >= (1 - SharedExcess) * largest)];
        GoalConflict[] conflicts =
        [
            .. conflicting.Select((bound, i) => Describe(bound, compromise, triesAlone: i < MostTriedAlone)),
        ];
        return new Reconciliation(
            compromise,
            conflicts,
            [Heading(conflicts.Length, largest), .. conflicts.Select(Sentence)]
        );
    }

    private static string Heading(int count, double excess) =>
        count == 1
            ? "No design was found that meets this bound:"
            : Invariant(
                $"No design was found that meets these bounds together. All can be met if each gives by {100 * excess:G3}%:"
            );

    private static string Sentence(GoalConflict conflict)
    {
        string together = Invariant($"  {conflict.Name}: from {conflict.Limit} to {conflict.Together}");
        if (conflict.Alone is not { } alone)
            return $"{together}; no design was found in which it alone gives.";
        return alone == conflict.Together ? $"{together}." : Invariant($"{together}, or to {alone} if it alone gives.");
    }

    private GoalConflict Describe(Bound bound, double[] compromise, bool triesAlone) =>
        new(bound.Name, bound.Limit, Reached(bound, compromise), triesAlone ? FindAlone(bound, compromise) : null);

    private double? FindAlone(Bound bound, double[] start)
    {
        Goal[] others = [.. _bounds.Where(other => other != bound).SelectMany(other => other.Goals)];
        if (Holds(others, start))
            return Reached(bound, start);
        double[] x = solve(
            Derived(
                [.. bound.Goals.Select(goal => goal with { Limit = null, Unit = 1 }), .. others],
                isCompromise: false
            ),
            start
        );
        bool isMet = Holds([.. others, .. _guards], x) && double.IsFinite(Excess(bound, x));
        return isMet ? Reached(bound, x) : null;
    }

    // The objective's measures may have been all that kept the loops stable.
    private DesignProblem Derived(IEnumerable<Goal> goals, bool isCompromise)
    {
        Goal[] chosen = [.. goals];
        return new DesignProblem(design.Tuning, [.. chosen, .. model.GuardsFor(chosen)], design.LinearAlgebraName)
        {
            Loops = model.Loops,
            HasStatedObjective = false,
            IsCompromise = isCompromise,
        };
    }

    private bool Holds(IEnumerable<Goal> goals, double[] x) => goals.All(goal => Excess(goal, x) <= 0);

    private double Excess(Bound bound, double[] x) => bound.Goals.Max(goal => Excess(goal, x));

    private double Excess(Goal goal, double[] x) =>
        goal.CreateFunction(AffineMap.Identity(x.Length), design.CreateLinearAlgebra(), isForAnswers: true).Evaluate(x);

    private double Reached(Bound bound, double[] x)
    {
        Goal first = bound.Goals[0];
        double outwards = first.Measure.IsMargin ? -1 : 1;
        double value = bound.Limit + outwards * first.Unit * Excess(bound, x);
        if (value == 0)
            return 0;
        double step = Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) - (Digits - 1));
        double rounded = outwards * Math.Ceiling(outwards * value / step) * step;
        return double.Parse(Invariant($"{rounded:G6}"), System.Globalization.CultureInfo.InvariantCulture);
    }

    /// <summary>One stated bound, in all its cases.</summary>
    private sealed record Bound(string Name, Goal[] Goals)
    {
        public double Limit => Goals[0].Limit!.Value;
    }
}
