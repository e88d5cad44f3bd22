using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// Finds the rightmost roots by Newton's method from those of the previous call, and proves by a count that none
/// was missed. Only when the count disagrees does it ask for fresh guesses. The known roots r are divided out, so that
/// none is found twice: the step is -1 / (f'/f - sum of 1 / (s - r)) (Maehly, 1954).
/// </summary>
/// <param name="function">The function, which may change between calls.</param>
/// <param name="followed">How many roots to carry from call to call, a conjugate pair counting once.</param>
internal sealed class RootFollower(ICharacteristicFunction function, int followed)
{
    private const int MaxAttempts = 8;
    private const int MaxNewtonSteps = 60;
    private const int LineCandidates = 8;

    // Beyond this, relative to the scale, neighbouring roots are closer than the rounding of s.
    private const double FarOut = 1e11;

    // The next three are relative to the scale. Newton's method cannot leave the real axis, so seeds are lifted off it.
    private const double Lift = 1e-9;

    // An old root this close to a fresh one is the same root.
    private const double SameRoot = 1e-2;

    // At a multiple root the steps stop shrinking long before they reach the unit roundoff, but they are below this.
    private const double NoiseAtMultipleRoot = 1e-3;

    // Relative to the size of s, a step this short is rounding...
    private const double Rounding = 1e-14;

    // ...and one this short is the last that is needed, if it fell quadratically or has stopped falling.
    private const double NearlyConverged = 1e-10;
    private const double QuadraticFall = 1e-3;

    // A root within this many of its last steps from the real axis is on it.
    private const double StepsToAxis = 4;

    private Complex[] _roots = [];
    private Complex[] _seeds = [];
    private int _count;

    /// <summary>The roots with Im s >= 0, rightmost first.</summary>
    public ReadOnlySpan<Complex> Roots => _roots.AsSpan(0, _count);

    /// <summary>How many of some roots lie to the right of a line, a complex one counting with its conjugate.</summary>
    public static int CountRightOf(double line, ReadOnlySpan<Complex> roots)
    {
        int count = 0;
        foreach (Complex root in roots)
        {
            if (root.Real <= line)
                continue;
            count += root.Imaginary == 0 ? 1 : 2;
        }
        return count;
    }

    public static void SortRightmostFirst(Span<Complex> roots) => roots.Sort(static (a, b) => b.Real.CompareTo(a.Real));

    /// <summary>
    /// Finds the roots. Returns whether the first <paramref name="certified"/>, or all if there are fewer, are proven
    /// to be the rightmost.
    /// </summary>
    public bool Find(int certified = 1, int mostAttempts = MaxAttempts)
    {
        Polish(StartOver(keep: Math.Min(_count, followed)));
        double? line = null;
        for (int attempt = 0; ; attempt++)
        {
            bool canCount = _count > 0 || (attempt > 0 && double.IsFinite(function.Floor));
            bool isComplete = canCount && IsComplete(certified, out line);
            if (isComplete && (_count >= certified || line == function.Floor))
                return true;
            if (attempt >= mostAttempts + certified)
                return isComplete;
            double? missingBeyond = isComplete ? null : line;
            ReadOnlySpan<Complex> guesses = function.Guess(attempt, missingBeyond, Roots);
            if (guesses.IsEmpty)
                return isComplete;

            // The guesses treat a cluster as a whole. Taken first, they replace a cluster that was followed badly.
            ReadOnlySpan<Complex> previous = StartOver(keep: _count);
            Polish(guesses);
            Polish(previous, onlyIfNew: true);
        }
    }

    /// <summary>Writes as many of the roots' real parts as fit, and returns their number.</summary>
    public int WriteRealParts(Span<double> values)
    {
        int count = Math.Min(_count, values.Length);
        for (int i = 0; i < count; i++)
            values[i] = _roots[i].Real;
        return count;
    }

    // Forgets the roots, and returns the rightmost of them as seeds.
    private ReadOnlySpan<Complex> StartOver(int keep)
    {
        Span<Complex> seeds = Workspace.Reserve(ref _seeds, keep);
        Roots[..keep].CopyTo(seeds);
        _count = 0;
        return seeds;
    }

    private bool IsComplete(int certified, out double? line)
    {
        double edge = _count > 0 ? _roots[Math.Min(certified, _count) - 1].Real : double.NegativeInfinity;
        line = edge > function.Floor ? ClearestLineLeftOf(edge) : function.Floor;
        return function.CountRightOf(line.Value) == CountRightOf(line.Value, Roots);
    }

    // A count takes fewest samples along a line that is far from every root.
    private double ClearestLineLeftOf(double edge)
    {
        double line = edge;
        double widestGap = -1;
        double clearance = Math.Min(function.Clearance, (edge - function.Floor) / 2);
        for (int i = 1; i <= LineCandidates; i++)
        {
            double candidate = edge - clearance * i / LineCandidates;
            double gap = double.PositiveInfinity;
            foreach (Complex root in Roots)
                gap = Math.Min(gap, Math.Abs(root.Real - candidate));
            if (gap > widestGap)
            {
                line = candidate;
                widestGap = gap;
            }
        }
        return line;
    }

    private void Polish(ReadOnlySpan<Complex> seeds, bool onlyIfNew = false)
    {
        foreach (Complex seed in seeds)
        {
            if (onlyIfNew && IsKnown(seed))
                continue;
            if (seed.Imaginary == 0)
            {
                // Two real roots may have met and left the axis.
                TryConverge(seed + new Complex(0, Lift * function.Scale));
                continue;
            }

            // A pair that has landed on the axis is two roots.
            bool hasLanded = TryConverge(seed) is { Imaginary: 0 };
            if (hasLanded)
                TryConverge(Complex.Conjugate(seed));
        }
        SortRightmostFirst(_roots.AsSpan(0, _count));
    }

    private bool IsKnown(Complex seed)
    {
        foreach (Complex root in Roots)
        {
            if (Complex.Abs(root - seed) < SameRoot * function.Scale)
                return true;
        }
        return false;
    }

    // Adds the root that Newton's method reaches from s, and returns it; null if it reaches none.
    private Complex? TryConverge(Complex s)
    {
        double lastLength = double.PositiveInfinity;
        for (int i = 0; i < MaxNewtonSteps; i++)
        {
            Complex slope = DeflatedSlope(s);
            Complex step = Reciprocal(slope);
            double length = Math.Sqrt(Kernels.SquaredModulus(step));
            double size = Math.Abs(s.Real) + Math.Abs(s.Imaginary) + function.Scale;
            bool isLost = slope == 0 || !double.IsFinite(length) || size > FarOut * function.Scale;
            if (isLost)
                return null;

            bool hasStalled = length >= lastLength;
            bool isNoise = hasStalled && length < NoiseAtMultipleRoot * function.Scale && i >= MaxNewtonSteps / 2;
            if (isNoise)
                return AddRoot(s, length, size);

            if (length > size)
                step *= size / length;
            s -= step;
            bool isLastStep = length <= NearlyConverged * size && (length < QuadraticFall * lastLength || hasStalled);
            if (length <= Rounding * size || isLastStep)
                return AddRoot(s, length, size);
            lastLength = length;
        }
        return null;
    }

    private Complex DeflatedSlope(Complex s)
    {
        Complex slope = function.LogDerivative(s);
        foreach (Complex root in Roots)
        {
            Complex pull = Reciprocal(s - root);
            if (root.Imaginary != 0)
                pull += Reciprocal(s - Complex.Conjugate(root));
            slope -= pull;
        }
        return slope;
    }

    private Complex AddRoot(Complex s, double lastStep, double size)
    {
        double height = Math.Abs(s.Imaginary);
        bool isReal = height <= StepsToAxis * lastStep + Rounding * size;
        var root = new Complex(s.Real, isReal ? 0 : height);
        _count++;
        Workspace.Reserve(ref _roots, _count)[^1] = root;
        return root;
    }

    // The plain formula is much quicker than the library's, which guards against overflow and underflow.
    private static Complex Reciprocal(Complex z)
    {
        double square = Kernels.SquaredModulus(z);
        bool isInRange = square is > 1e-280 and < 1e280;
        if (isInRange)
            return Complex.Conjugate(z) / square;
        return Complex.Reciprocal(z);
    }
}
