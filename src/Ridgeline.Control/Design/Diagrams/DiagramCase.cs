using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>One case of a diagram, with its whole closed loop. Any unmodelled dynamics are zero in it.</summary>
internal sealed record DiagramCase(string? Name, WiredCase Wired, BlockScenario Loop)
{
    /// <summary>The case with a port in place of each block of dynamics; null if there are none.</summary>
    public WiredCase? WithPorts { get; init; }

    /// <summary>The case with a sample in place of each; null if there are none.</summary>
    public WiredCase? WithSamples { get; init; }

    /// <summary>The form of the case that a measure needs.</summary>
    /// <exception cref="ArgumentException">The measure has no worst case under unmodelled dynamics.</exception>
    public WiredCase For(StatedGoal goal)
    {
        if (WithPorts is null || goal.Subject == Subject.Formula)
            return Wired;
        if (goal.Measure is HInfinityNorm or RobustLevel)
            return WithPorts;
        if (goal.Subject != Subject.Poles)
            return WithSamples!;
        throw new ArgumentException(
            $"unmodelled dynamics may have any stable poles, so the {goal.Measure.Name} has no worst case. Bound a peak gain or the robust-stability-margin instead."
        );
    }
}

/// <summary>A stated goal in one case.</summary>
/// <param name="Stated">The goal as stated.</param>
/// <param name="Case">The case.</param>
/// <param name="Terms">What its names mean there.</param>
/// <param name="Measurement">What is measured.</param>
/// <param name="Plain">The goal with no bound and its measure's own direction, which gives its value.</param>
internal sealed record CaseGoal(
    StatedGoal Stated,
    DiagramCase Case,
    GoalTerms Terms,
    Measurement Measurement,
    Goal Plain
)
{
    public bool IsFinite => Measurement is { Fault: null, Refusal: null };

    /// <summary>The parts of the objective, or the constraints, that it makes.</summary>
    public IEnumerable<Goal> Goals()
    {
        if (Stated.Aim != Aim.Bound)
            yield return Directed(wantsHigh: Stated.Aim == Aim.Maximize);
        if (Stated.AtLeast is { } least)
            yield return Bounded(least, wantsHigh: true);
        if (Stated.AtMost is { } most)
            yield return Bounded(most, wantsHigh: false);
    }

    private Goal Directed(bool wantsHigh) =>
        Plain.Measure.IsMargin == wantsHigh ? Plain : Plain with { Measure = new Reversed(Plain.Measure) };

    private Goal Bounded(double limit, bool wantsHigh) =>
        Directed(wantsHigh) with
        {
            Limit = limit,
            Unit = limit == 0 ? 1 : Math.Abs(limit),
        };
}
