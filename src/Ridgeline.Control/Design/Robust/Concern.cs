using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>Values of all uncertain numbers, in the box. For a measure along rays they give the direction.</summary>
/// <param name="Values">The values.</param>
/// <param name="Scale">For a ray, the scale at which trouble was found; otherwise zero.</param>
internal sealed record Situation(double[] Values, double Scale = 0);

/// <summary>How much work an examination of a design may take.</summary>
/// <param name="Threads">The threads of its searches.</param>
/// <param name="IsStopped">Says when to end with what has been found.</param>
internal sealed record Examination(int Threads, Func<bool> IsStopped)
{
    public static Examination Unlimited { get; } = new(Environment.ProcessorCount, () => false);
}

/// <summary>One goal in one case, which must hold for all uncertain values.</summary>
/// <param name="goal">The goal at the nominal values.</param>
/// <param name="where">The case.</param>
/// <param name="source">What was stated; null for a goal that only keeps the loop stable.</param>
internal sealed class Concern(Goal goal, DiagramCase where, CaseGoal? source)
{
    public Goal Goal => goal;

    public DiagramCase Case => where;

    public CaseGoal? Source => source;

    public BlockScenario Scenario => (BlockScenario)goal.Scenario;

    public bool IsAlongRays => goal.Measure is RobustLevel;

    /// <summary>Whether it has no value where the case's whole loop is unstable.</summary>
    public bool FailsWithLoop =>
        goal.Measure.NeedsStability && !IsAlongRays && source?.Terms.Route.Open.Length is null or 0;

    public Goal At(Situation situation) => goal with { Scenario = Scenario.At(situation.Values, situation.Scale) };
}

/// <summary>The worst that is known of a concern at one design.</summary>
/// <param name="Where">The situation.</param>
/// <param name="Value">The value of the goal's function there, which is positive if a bound is broken.</param>
internal sealed record WorstCase(Situation Where, double Value)
{
    /// <summary>A value of the goal's weighted measure that none in the box passes, if one was proved.</summary>
    public double? ProvedBound { get; init; }

    /// <summary>Otherwise, why there is none, as the end of a sentence.</summary>
    public string WhyUnproved { get; init; } = "no proof was tried";
}
