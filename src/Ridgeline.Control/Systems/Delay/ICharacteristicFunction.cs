using System.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// An entire function f, real on the real axis, with finitely many roots to the right of any vertical line past its floor.
/// </summary>
internal interface ICharacteristicFunction
{
    /// <summary>
    /// A distance in the complex plane over which the function changes little: about one over its longest delay.
    /// </summary>
    double Scale { get; }

    /// <summary>
    /// How far to the left of the rightmost root the line of a count may be put, to keep clear of other roots.
    /// A negative distance puts it to the right, so that the count bounds the real parts and no more.
    /// </summary>
    double Clearance { get; }

    /// <summary>The leftmost line on which roots can be counted.</summary>
    double Floor => double.NegativeInfinity;

    /// <summary>f'(s) / f(s).</summary>
    Complex LogDerivative(Complex s);

    /// <summary>
    /// The number of roots to the right of Re s = <paramref name="line"/>, or null if they cannot be counted.
    /// </summary>
    int? CountRightOf(double line);

    /// <summary>
    /// Points near the rightmost roots, rightmost first, found without help. Empty once later attempts can do no
    /// better.
    /// </summary>
    /// <param name="attempt">From 0; each takes more trouble.</param>
    /// <param name="line">A line to the right of which a root is missing, or null.</param>
    /// <param name="known">The roots found so far.</param>
    ReadOnlySpan<Complex> Guess(int attempt, double? line, ReadOnlySpan<Complex> known);
}
