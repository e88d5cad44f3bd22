using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Models;

namespace Ridgeline.Problems.OutputFeedback;

/// <summary>A measure of one plant's closed loop: a part of the objective or, with a limit, a constraint.</summary>
/// <param name="Measure">What is measured.</param>
/// <param name="Plant">The plant.</param>
public sealed record Term(Measure Measure, Plant Plant)
{
    /// <summary>The measure's factor, above zero.</summary>
    public double Weight { get; private init; } = 1;

    /// <summary>The bound on the weighted measure: from below for a margin, otherwise from above. Null in the objective.</summary>
    public double? Limit { get; private init; }

    /// <summary>The term times a weight.</summary>
    public Term Times(double weight) =>
        weight > 0 && double.IsFinite(weight)
            ? this with
            {
                Weight = Weight * weight,
            }
            : throw new ArgumentException("a weight must be finite and above 0.");

    /// <summary>The constraint that the term is at most <paramref name="limit"/>.</summary>
    public Term AtMost(double limit) =>
        Measure.IsMargin
            ? throw new ArgumentException($"{Measure.Name} is a margin: bound it with atLeast.")
            : Limited(limit);

    /// <summary>The constraint that a margin is at least <paramref name="limit"/>.</summary>
    public Term AtLeast(double limit) =>
        Measure.IsMargin
            ? Limited(limit)
            : throw new ArgumentException($"{Measure.Name} can only be bounded from above, with atMost.");

    /// <summary>The measure and the plant, in words.</summary>
    public override string ToString() =>
        FormattableString.Invariant(
            $"{(Weight == 1 ? "" : FormattableString.Invariant($"{Weight} * "))}{Measure} of {Spelling.Shorten(Plant.Name)}"
        );

    internal Goal ToGoal(IScenario scenario) =>
        new(ToString(), Measure.Definition, scenario) { Weight = Weight, Limit = Limit };

    internal void Validate(TimeDomain time)
    {
        if (Measure.NeedsChannel && !Plant.HasChannel)
        {
            throw new ArgumentException(
                $"{Measure.Name} measures the channel from w to z, but plant '{Spelling.Shorten(Plant.Name)}' lacks B1 or C1. Add them, or give a model with mixed-sensitivity weights."
            );
        }
        if (Plant.HasDelays && time == TimeDomain.Continuous && Measure.Definition.View == LoopView.States)
        {
            throw new ArgumentException(
                $"{Measure.Name} is a measure of the state matrix, which a loop with dead time lacks. Use spectral-abscissa or hinf."
            );
        }
        if (Measure.Time is { } own && own != time)
        {
            string other =
                own == TimeDomain.Discrete
                    ? Measure.Name.Replace("radius", "abscissa")
                    : Measure.Name.Replace("abscissa", "radius");
            throw new ArgumentException(
                $"{Measure.Name} says nothing of stability in {time.ToString().ToLowerInvariant()} time. Use {other}, or change the time domain."
            );
        }
    }

    private Term Limited(double limit) =>
        double.IsFinite(limit) ? this with { Limit = limit } : throw new ArgumentException("a bound must be finite.");
}

/// <summary>Lets a problem read as it is spoken: <c>Measure.HInfinity.Of(plant).AtMost(2)</c>.</summary>
public static class Terms
{
    /// <summary>The measure of a plant's closed loop.</summary>
    public static Term Of(this Measure measure, Plant plant) => new(measure, plant);
}
