using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>The <see cref="Measurement"/> of a goal in a diagram that may have ports for unmodelled dynamics.</summary>
internal static class RobustMeasurement
{
    /// <exception cref="ArgumentException">The goal makes no sense for this diagram.</exception>
    public static Measurement Of(StatedGoal goal, GoalTerms terms, Wiring wiring, UncertainBox box)
    {
        if (goal.Measure is not RobustLevel level)
            return WithDynamics(Measurement.Of(goal, terms, wiring), isSkewed: true);
        Measurement peak = level.IsOfStability ? OfMargin(terms, wiring) : OfPerformance(goal, terms, wiring);
        bool hasRays = new ScalarProgram([.. peak.Channel.Block.Entries]).Parameters.Any(index => index >= box.First);
        return peak with
        {
            Measure = level with { Peak = peak.Measure is SpectralReach ? null : peak.Measure, HasRays = hasRays },
        };
    }

    /// <summary>The loop as its blocks of dynamics see it, with their structured singular value; or else with its poles' reach.</summary>
    /// <exception cref="ArgumentException">That loop is improper.</exception>
    public static Measurement OfStability(Wiring wiring)
    {
        var channel = new Channel(wiring.Close(Route.None));
        if (!channel.Block.IsProper)
            throw new ArgumentException(
                "the loop through the unmodelled dynamics is improper. Give their weight a lag."
            );
        return WithDynamics(new Measurement(channel, new SpectralReach(wiring.Time)), isSkewed: false);
    }

    private static Measurement OfMargin(GoalTerms terms, Wiring wiring)
    {
        if (terms.Route.Open.Length > 0 || Measurement.ConstantOf(terms.Expression) is not (> 0 and var weight))
            throw new ArgumentException(
                "the robust-stability-margin is that of the whole loop, and takes only a positive number as a weight."
            );
        return OfStability(wiring) with { Weight = weight };
    }

    // A constant weight belongs to the goal's own signals, and not to the uncertainty.
    private static Measurement OfPerformance(StatedGoal goal, GoalTerms terms, Wiring wiring)
    {
        Measurement plain = Measurement.Of(goal with { Measure = new HInfinityNorm() }, terms, wiring);
        Channel weighted = plain.Channel.Through(new StaticGain(plain.Weight).Realize(wiring.Time), wiring.Time);
        return WithDynamics(plain with { Channel = weighted, Weight = 1 }, isSkewed: false);
    }

    private static Measurement WithDynamics(Measurement plain, bool isSkewed)
    {
        Block block = plain.Channel.Block.WithDelaysLast();
        OpenPort[] ports = [.. block.Ports.OfType<OpenPort>()];
        if (ports.Length == 0)
            return plain;
        var structure = new BlockStructure(block.Outputs, block.Inputs, ports);
        return plain with
        {
            Channel = plain.Channel with { Block = block.WithPorts([.. block.Ports.Skip(ports.Length)]) },
            Measure = new StructuredPeak((plain.Measure as BandPeak)?.Band ?? Band.All, structure)
            {
                IsSkewed = isSkewed,
            },
        };
    }
}
