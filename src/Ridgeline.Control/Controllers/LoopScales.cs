using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control;

/// <summary>
/// The sizes at which a controller's gains begin to matter: those that give the loop a gain of about one at some frequency.
/// They follow the units of the signals and of time, and do not depend on the plant's state coordinates.
/// </summary>
public sealed class LoopScales
{
    private const int Frequencies = 7;

    // Far beyond its bandwidth, as in diffusion, a plant's gain is so small that no controller could make up for it.
    private const double UsefulFraction = 1e-8;
    private const double RoundingFraction = 1e-13;

    private readonly double[] _controls, _measurements;
    private readonly double _largestGain;

    /// <summary>Equilibrates a table of the plant's gains, with a row for each measurement and a column for each control.</summary>
    /// <param name="frequency">The frequency at which the gains were taken.</param>
    /// <param name="gains">Their magnitudes.</param>
    public LoopScales(double frequency, RealMatrix gains)
    {
        (Frequency, _largestGain) = (frequency, Kernels.MaxAbs(gains.Values));
        (_measurements, _controls) = ([.. Enumerable.Repeat(1.0, gains.Rows)], [.. Enumerable.Repeat(1.0, gains.Columns)]);
        for (int sweep = 0; sweep < 20; sweep++)
        {
            for (int i = 0; i < gains.Rows; i++) _measurements[i] /= RootOfLargest(gains.Columns, j => Gain(i, j) * _measurements[i] * _controls[j]);
            for (int j = 0; j < gains.Columns; j++) _controls[j] /= RootOfLargest(gains.Rows, i => Gain(i, j) * _measurements[i] * _controls[j]);
        }

        // A measurement that no control reaches has a gain of mere rounding, which must not be scaled up to one.
        double Gain(int i, int j) => gains[i, j] > RoundingFraction * _largestGain ? gains[i, j] : 0;

        static double RootOfLargest(int count, Func<int, double> entry)
        {
            double largest = 0;
            for (int k = 0; k < count; k++) largest = Math.Max(largest, entry(k));
            return largest is > 1e-200 and < 1e200 ? Math.Sqrt(largest) : 1;
        }
    }

    /// <summary>The frequency that the sizes are for; in discrete time, in radians per sample.</summary>
    public double Frequency { get; }

    /// <summary>The scales at frequencies from a plant's slowest pole to its fastest useful one, ascending, and no higher than <paramref name="bandwidth"/>.</summary>
    public static IReadOnlyList<LoopScales> Of(Plant plant, TimeDomain time, LinearAlgebra linearAlgebra, double bandwidth = double.PositiveInfinity)
    {
        int n = plant.States;
        var poles = new Eigensystem(n, linearAlgebra);
        var gains = new RealMatrix(plant.Measurements, plant.Controls);
        if (!poles.TryCompute(plant.A.ToWorkspace())) return [new LoopScales(1, gains)];

        double[] speeds = [.. poles.Values.ToArray().Select(pole => Complex.Abs(time.FromPlane(pole))).Select(speed => Math.Min(speed, time.HighestFrequency()))];
        speeds = [.. speeds.Where(speed => speed > 1e-7 * Math.Min(poles.Form.Norm, time.HighestFrequency())).Order().DefaultIfEmpty(1).Select(speed => Math.Min(speed, bandwidth))];
        Complex[][] inputs = [.. plant.B.EnumerateColumns().Select(column => Reduce([.. column], dual: false))];
        Complex[][] outputs = [.. plant.C.EnumerateRows().Select(row => Reduce([.. row], dual: true))];
        var resolvent = new Resolvent(n);
        double least = UsefulFraction * At(speeds[0])._largestGain;
        for (int cut = 0; cut < 50 && speeds.Length > 1 && At(speeds[^1])._largestGain < least; cut++) speeds = speeds[..(speeds.Length * 3 / 4)];
        return [.. Enumerable.Range(0, Frequencies).Select(k => At(speeds[(int)Math.Round(k * (speeds.Length - 1.0) / (Frequencies - 1))]))];

        Complex[] Reduce(double[] vector, bool dual)
        {
            poles.Form.ToReduced(vector, dual);
            return [.. vector.Select(entry => (Complex)entry)];
        }

        LoopScales At(double frequency)
        {
            // Off the stability boundary, so that no lightly damped pole or zero decides the size.
            Complex s = time == TimeDomain.Continuous ? frequency * new Complex(0.6, 1.1) : new Complex(Math.Min(0.6 * frequency, 0.3), frequency);
            resolvent.Factor(poles.Form.H, time.ToPlane(s), 1e-150);
            for (int j = 0; j < inputs.Length; j++)
            {
                Complex[] state = [.. inputs[j]];
                resolvent.Solve(state);
                for (int i = 0; i < outputs.Length; i++) gains[i, j] = Complex.Abs(Kernels.Dot(outputs[i], state) + plant.D22[i, j]);
            }
            return new LoopScales(frequency, gains);
        }
    }

    /// <summary>The size of one gain.</summary>
    public double Of(Gain gain) => gain.Block switch
    {
        GainBlock.A => Frequency,
        GainBlock.B => Math.Sqrt(Frequency) * _measurements[gain.Column],
        GainBlock.C => Math.Sqrt(Frequency) * _controls[gain.Row],
        _ => _controls[gain.Row] * _measurements[gain.Column] * (gain.Block == GainBlock.Ki ? Frequency : gain.Block == GainBlock.Kd ? 1 / Frequency : 1),
    };
}
