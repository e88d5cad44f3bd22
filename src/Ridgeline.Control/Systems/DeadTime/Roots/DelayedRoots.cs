using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// The rightmost roots of a delayed loop, and its strong spectral abscissa: the real part of the rightmost root, or the
/// reach of its chains if that is larger. Padé approximations give guesses only, and a count confirms the result.
/// </summary>
internal sealed class DelayedRoots : ICharacteristicFunction
{
    private const int Followed = 8;
    private const int FirstDegree = 6;
    private const int MostUnknowns = 600;
    private const int MostDips = 24;

    // Behind a fast filter, thousands of roots may have all but the same real part. If a count would pass more than this
    // many radians of their ripple, it only shows that none lies further right than the leader by this share of the scale.
    private const double MostRipple = 150;
    private const double Slack = 1e-8;
    private const int MostUncrowdedAttempts = 4;
    private const int MostCrowdedAttempts = 24;

    // A count takes ever longer as its line nears the chains. These gaps are over the longest delay.
    private const double SearchGap = 1e-3;
    private static readonly double[] CheckingGaps = [1e-7, 1e-5];

    private readonly DelayedMatrices _system;
    private readonly LinearAlgebra _linearAlgebra;
    private readonly RootFollower _follower;
    private Complex[] _guesses = [];
    private bool _isCrowded;

    public DelayedRoots(DelayedMatrices system, LinearAlgebra linearAlgebra)
    {
        _system = system;
        _linearAlgebra = linearAlgebra;
        _follower = new RootFollower(this, Followed);
        Count = new RootCount(system, linearAlgebra);
    }

    public RootCount Count { get; }

    public double Scale { get; private set; }

    public double Clearance => _isCrowded ? -Slack * Scale : Scale / 4;

    public double Floor { get; private set; }

    /// <summary>The roots that were found to the right of the chains, rightmost first.</summary>
    public ReadOnlySpan<Complex> Roots
    {
        get
        {
            ReadOnlySpan<Complex> found = _follower.Roots;
            while (!found.IsEmpty && found[^1].Real <= Count.Difference.Reach)
                found = found[..^1];
            return found;
        }
    }

    public double Abscissa => Roots.IsEmpty ? Count.Difference.Reach : Roots[0].Real;

    /// <summary>Finds the roots, once the count is loaded. Returns whether the first few are shown to be the rightmost.</summary>
    public bool Find(int certified, bool isChecking)
    {
        if (double.IsPositiveInfinity(Count.Difference.Reach))
            return false;
        double rate = 1 / _system.LongestDelay();
        double lineOfScale = Math.Max(0, Count.Difference.Reach + rate);
        Scale = Count.SmallGain.TryScan(lineOfScale) ? Math.Min(rate, Count.SmallGain.Top) : rate;
        foreach (double gap in isChecking ? CheckingGaps : stackalloc[] { SearchGap })
        {
            Floor = Count.Difference.Reach + gap * rate;
            _isCrowded = false;
            if (_follower.Find(certified))
                return true;
            _isCrowded = true;
            if (certified == 1 && _follower.Find(mostAttempts: MostCrowdedAttempts))
                return true;
            if (!Count.Difference.IsNeutral)
                break;
        }
        return false;
    }

    public void AddGradient(Complex root, Complex factor, DelayedMatrices gradient)
    {
        Count.Pencil.Factor(root);
        Count.Pencil.AddRootGradient(factor, gradient);
    }

    public Complex LogDerivative(Complex s)
    {
        Count.Pencil.Factor(s);
        return Count.Pencil.LogDerivative();
    }

    public int? CountRightOf(double line) => Count.RightOf(line, _isCrowded ? double.PositiveInfinity : MostRipple);

    public ReadOnlySpan<Complex> Guess(int attempt, double? line, ReadOnlySpan<Complex> known)
    {
        bool wasGivenUp = line is not null && Count.Samples.IsEmpty;
        if (!_isCrowded && (wasGivenUp || attempt >= MostUncrowdedAttempts))
            return [];
        int count = line is { } missed ? AddDips(missed) : 0;

        // The degree doubles at every other attempt.
        int degree = FirstDegree << (attempt / 2);
        int unknowns = _system.Shape.LoopStates + degree * _system.Shape.Ports;
        bool isAffordable = unknowns <= MostUnknowns && attempt < MostUncrowdedAttempts;
        if (attempt == 0 || isAffordable)
            count = AddApproximateRoots(
                degree,
                line ?? double.PositiveInfinity,
                wanted: Followed * (1 + attempt),
                count
            );
        return _guesses.AsSpan(0, count);
    }

    // Beside a root on its right, the last count's phase fell fastest.
    private int AddDips(double line)
    {
        ReadOnlySpan<PhaseSample> samples = Count.Samples;
        int count = 0;

        // The roots of a stretch lie furthest right about its middle, on a logarithmic scale or a linear one.
        foreach ((double from, double to) in Count.SmallGain.Large.Take(MostDips))
        {
            Workspace.Reserve(ref _guesses, ++count)[^1] = new Complex(line, (from + to) / 2);
            Workspace.Reserve(ref _guesses, ++count)[^1] = new Complex(line, Math.Sqrt(from * to));
        }
        for (int i = 0; i < samples.Length && count < MostDips; i++)
        {
            double rate = samples[i].Slope.Real;
            double before = samples[Math.Max(i - 1, 0)].Slope.Real;
            double after = samples[Math.Min(i + 1, samples.Length - 1)].Slope.Real;
            if (rate < 0 && rate <= Math.Min(before, after))
                Workspace.Reserve(ref _guesses, ++count)[^1] = new Complex(line, samples[i].Frequency);
        }
        return count;
    }

    private int AddApproximateRoots(int degree, double line, int wanted, int count)
    {
        RealMatrix approximation = LegendreDelays.Close(_system, degree);
        var eigenvalues = new Complex[approximation.Rows];
        if (!_linearAlgebra.TryEigenvalues(approximation, eigenvalues))
            return count;
        RootFollower.SortRightmostFirst(eigenvalues);
        int last = count + wanted;
        foreach (Complex guess in eigenvalues)
        {
            if (guess.Imaginary >= 0 && (count < last || guess.Real > line))
                Workspace.Reserve(ref _guesses, ++count)[^1] = guess;
        }
        return count;
    }
}
