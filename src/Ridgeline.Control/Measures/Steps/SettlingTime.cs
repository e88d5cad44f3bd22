using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>
/// The time from which the response stays within 2% of its final value; in discrete time, a whole number of samples.
/// It jumps when a swing leaves the band. So a search with a limit follows the largest error after that limit, and one
/// without follows the largest of t min(1, error / band)^300, which is the settling time unless a swing all but leaves.
/// </summary>
internal sealed record SettlingTime : StepMeasure
{
    private const double BandShare = 0.02;
    private const double Steepness = 300;

    // A response takes about four time constants to settle, so an error e times too large costs a quarter of the time.
    private const double TimeConstants = 4;
    private const double LeastErrorShare = 1e-6;

    // A limit that is a whole number of samples must not fall short by rounding.
    private const double SampleRounding = 1e-9;

    public override string Name => "settling-time";

    /// <summary>Whether the final value is zero, so that the band is 2% of the peak instead.</summary>
    public bool EndsAtZero { get; init; }

    private bool IsContinuous { get; init; }

    private double? Deadline { get; init; }

    public override LoopMeasure ForSearch(double? limit) =>
        this with
        {
            IsContinuous = true,
            Deadline = limit > 0 ? limit : null,
        };

    protected override double Measure(StepReader reader)
    {
        double band = Band(reader, factor: 0);
        if (Deadline is { } deadline)
            return ErrorAfter(reader, deadline, band);

        LinePoint nearMiss = default;
        double? exit = FindLastExit(reader, band, ref nearMiss);
        double time = exit is { } last ? reader.Curve.TimeAt(last) : 0;
        if (nearMiss.Value > time)
        {
            double slope = SampleTime * nearMiss.Value * Steepness;
            reader.DependOn(nearMiss.Place, slope / reader.Curve.At(nearMiss.Place));
            Band(reader, -slope / band);
            return SampleTime * nearMiss.Value;
        }
        if (exit is not { } place)
            return 0;
        if (reader.Curve.IsDiscrete && !IsContinuous)
            return SampleTime * Math.Ceiling(time);

        double delay = -SampleTime / reader.SlopeAtCrossing(place);
        reader.DependOn(place, delay);
        Band(reader, -Math.CopySign(1, reader.Curve.At(place)) * delay);
        return SampleTime * time;
    }

    // The value is taken to depend on the band by the factor.
    private double Band(StepReader reader, double factor)
    {
        if (EndsAtZero)
            return BandShare * reader.LargestSize(BandShare * factor);
        reader.DependOnFinal(Math.CopySign(BandShare, reader.Curve.Final) * factor);
        return BandShare * Math.Abs(reader.Curve.Final);
    }

    private double ErrorAfter(StepReader reader, double deadline, double band)
    {
        StepCurve curve = reader.Curve;
        double from = curve.PlaceAt(curve.IsDiscrete ? Math.Floor(deadline / SampleTime + SampleRounding) : deadline);
        LinePoint above = reader.Highest(1, from);
        LinePoint below = reader.Highest(-1, from);
        LinePoint worst = above.Value > below.Value ? above : below;
        double share = Math.Max(worst.Value / band, LeastErrorShare);
        if (share > LeastErrorShare)
        {
            reader.DependOn(worst.Place, deadline / TimeConstants / curve.At(worst.Place));
            Band(reader, -deadline / TimeConstants / band);
        }
        return deadline * (1 + Math.Log(share) / TimeConstants);
    }

    // Goes back from the end to where the transient last enters the band, and notes the swings that it passes.
    private double? FindLastExit(StepReader reader, double band, ref LinePoint nearMiss)
    {
        StepCurve curve = reader.Curve;
        for (int node = curve.End - 1; node >= 0; node--)
        {
            double sign = Math.CopySign(1, curve[node]);
            double size = sign * curve[node];
            if (size > band)
                return reader.FindLevel(sign * band, node, node + 1);
            if (size * (1 + StepReader.HiddenShare) < band || !reader.IsTop(node, sign))
                continue;
            LinePoint top = reader.Climb(node, sign);
            if (top.Value > band)
                return reader.FindLevel(sign * band, top.Place, node + 1);
            if (
                IsContinuous
                && node > 0
                && reader.ClimbLateness(node, band, Steepness) is var late
                && late.Value > nearMiss.Value
            )
                nearMiss = late;
        }
        return null;
    }
}
