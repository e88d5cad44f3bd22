using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>A measure of one scenario's closed loop: a part of the objective or, with a limit, a constraint.</summary>
/// <param name="Name">Its name in results.</param>
/// <param name="Measure">What is measured.</param>
/// <param name="Scenario">Where.</param>
internal sealed record Goal(string Name, LoopMeasure Measure, IScenario Scenario)
{
    /// <summary>The measure's factor, above zero.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The bound on the weighted measure: from below for a margin, otherwise from above.</summary>
    public double? Limit { get; init; }

    /// <summary>The size by which the excess over the limit is divided, so that unlike bounds can be weighed.</summary>
    public double Unit { get; init; } = 1;

    /// <summary>Whether it only keeps a loop stable, and is no goal of the user's.</summary>
    public bool IsGuard => Measure is StrictStability or StructuredPeak { Structure.HasOwnSignals: false };

    /// <summary>What keeps a search for this goal off the stability boundary, if anything does.</summary>
    public MarginBarrier? Barrier { get; init; }

    /// <summary>The goal of moving a scenario's poles as far as possible into the stable region.</summary>
    public static Goal ToStabilize(IScenario scenario, TimeDomain time)
    {
        var measure = new SpectralReach(time);
        return new Goal($"{measure.Title} of {scenario.Name}", measure, scenario);
    }

    /// <summary>The goal as a search follows it: continuous, and away from the stability boundary.</summary>
    public Goal ForSearch(LoopPace? pace)
    {
        if (Measure is StrictStability && pace is not null)
            return this with { Limit = -pace.Barrier.Margin, Unit = pace.Crossover };
        return Behind(pace?.Barrier) with { Measure = Measure.ForSearch(Limit / Weight) };
    }

    /// <summary>The goal behind a barrier, if it is a norm or a step measure in the objective.</summary>
    public Goal Behind(MarginBarrier? barrier) =>
        Limit is null && Measure is Norm or StepMeasure or StructuredPeak or RobustLevel { IsOfStability: false }
            ? this with
            {
                Barrier = barrier,
            }
            : this;

    /// <summary>The function to minimize, or to keep at most zero.</summary>
    public LoopFunction CreateFunction(AffineMap toVariables, LinearAlgebra linearAlgebra, bool isForAnswers)
    {
        double limit = Limit ?? 0;
        return new LoopFunction(Scenario.Close(Measure.View, toVariables, linearAlgebra), Measure)
        {
            Name = Name,
            Weight = Weight,
            Offset = Measure.IsMargin ? -limit : limit,
            Unit = Unit,
            ChecksNextValue = isForAnswers,
        };
    }

    /// <summary>The measure's own quantity, given the value of the goal's function.</summary>
    public double QuantityOf(double value) => (value * Unit + (Measure.IsMargin ? -1 : 1) * (Limit ?? 0)) / Weight;

    /// <summary>The weighted measure, given the same.</summary>
    public double MeasureOf(double value) => Weight * QuantityOf(value) * (Measure.IsMargin ? -1 : 1);

    /// <summary>The weighted measure at a point, with its bound.</summary>
    public TermValue MeasureAt(ReadOnlySpan<double> x, LinearAlgebra linearAlgebra, bool isChecking)
    {
        Goal unbounded = this with { Limit = null, Unit = 1 };
        double value = unbounded.CreateFunction(AffineMap.Identity(x.Length), linearAlgebra, isChecking).Evaluate(x);
        if (Measure.IsMargin)
            return new TermValue(Name, Math.Max(-value, Measure.WorstMargin)) { AtLeast = Limit };
        return new TermValue(Name, value) { AtMost = Limit };
    }
}
