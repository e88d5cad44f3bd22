using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>A figure of the response to a unit step, from one signal to one other.</summary>
internal abstract record StepMeasure : ChannelMeasure
{
    private const double SecondsPerNode = 6e-8;
    private const double SecondsPerEntry = 1e-9;

    /// <summary>The time of one sample; 1 in continuous time.</summary>
    public double SampleTime { get; init; } = 1;

    /// <summary>The nodes that the response of an ordinary design takes; zero if that is not known.</summary>
    public int UsualNodes { get; init; }

    /// <inheritdoc cref="StepCurve.MostSearchNodes"/>
    public int MostSearchNodes { get; init; } = StepCurve.UsualSearchNodes;

    public override double Cost(LoopSize size) =>
        base.Cost(size) + UsualNodes * (SecondsPerNode + SecondsPerEntry * size.States * size.States);

    public override Quantity Of(LinearSystem system)
    {
        StepCurve curve = system.Step();
        curve.MostSearchNodes = MostSearchNodes;
        return new Read(this, new StepReader(curve));
    }

    /// <summary>The value. If the reader is differentiating, it is also told what the value depends on.</summary>
    protected abstract double Measure(StepReader reader);

    private sealed class Read(StepMeasure measure, StepReader reader) : Quantity
    {
        private readonly Func<double> _again = () => measure.Measure(reader);

        public override double Evaluate(double floor, double ceiling, bool isChecking)
        {
            if (!reader.Curve.TryLoad(isChecking))
                return double.PositiveInfinity;
            reader.IsDifferentiating = false;
            double value = measure.Measure(reader);
            return double.IsNaN(value) ? double.PositiveInfinity : value;
        }

        public override void Differentiate()
        {
            reader.Curve.ForgetDependence();
            reader.IsDifferentiating = true;
            measure.Measure(reader);
            reader.Curve.Differentiate();
            reader.IsDifferentiating = false;
            reader.Curve.DifferentiateInDelays(_again);
        }
    }
}

/// <summary>The largest size of the response.</summary>
internal sealed record StepPeak : StepMeasure
{
    public override string Name => "peak";

    protected override double Measure(StepReader reader) => reader.LargestSize(factor: 1);
}

/// <summary>By how many percent the response passes its final value.</summary>
internal sealed record Overshoot : StepMeasure
{
    // Less than this share is the rounding of a response that creeps up to its final value.
    private const double Negligible = 1e-10;

    public override string Name => "overshoot";

    protected override double Measure(StepReader reader)
    {
        double final = reader.Curve.Final;
        LinePoint top = reader.Highest(Math.CopySign(1, final), from: 0);
        double share = top.Value / Math.Abs(final);
        if (share <= Negligible)
            return 0;
        reader.DependOn(top.Place, 100 / final);
        reader.DependOnFinal(-100 * share / final);
        return 100 * share;
    }
}

/// <summary>The time from first reaching 10% of the final value to first reaching 90%. Samples are joined by lines.</summary>
internal sealed record RiseTime : StepMeasure
{
    public override string Name => "rise-time";

    protected override double Measure(StepReader reader) =>
        SampleTime * (TimeToReach(reader, 0.9, SampleTime) - TimeToReach(reader, 0.1, -SampleTime));

    private static double TimeToReach(StepReader reader, double share, double factor)
    {
        StepCurve curve = reader.Curve;
        double sign = Math.CopySign(1, curve.Final);
        double level = (share - 1) * curve.Final;
        int node = 0;
        while (node < curve.End && sign * curve[node] < sign * level)
            node++;
        if (node == 0)
            return 0;
        double place = reader.FindLevel(level, node - 1, node);
        double delay = -factor / reader.SlopeAtCrossing(place);
        reader.DependOn(place, delay);
        reader.DependOnFinal((1 - share) * delay);
        return curve.TimeAt(place);
    }
}
