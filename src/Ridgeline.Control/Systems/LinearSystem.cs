using System.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>The poles of a system, and what they say of its stability.</summary>
/// <param name="Poles">The poles. Of infinitely many, the rightmost, with the upper one of each pair.</param>
/// <param name="IsStable">Whether all are shown to lie inside the boundary by more than rounding.</param>
internal sealed record PoleReport(Complex[] Poles, bool IsStable)
{
    /// <summary>For infinitely many poles, whether a count proves that none lies further right. Otherwise null.</summary>
    public bool? IsCertified { get; init; }

    /// <summary>The line that a neutral system's chains of roots reach; minus infinity for any other system.</summary>
    public double ChainReach { get; init; } = double.NegativeInfinity;

    /// <summary>How the poles were found or why they were not, as a sentence; null if that needs no saying.</summary>
    public string? Remark { get; init; }
}

/// <summary>
/// A workspace for one linear system, whose numbers a model rewrites at every point, and for a gradient in those
/// numbers. Each kind of system computes what it can in its own way, and refuses the rest. It serves one thread.
/// </summary>
/// <param name="time">The time domain.</param>
internal abstract class LinearSystem(TimeDomain time)
{
    public TimeDomain Time => time;

    public abstract int States { get; }

    /// <summary>Whether it has finitely many poles, and so its own ways to <see cref="PeakGain"/> and <see cref="ImpulseEnergy"/>.</summary>
    public virtual bool IsRational => true;

    /// <summary>The kind of system, as it ends the sentence "... cannot be computed for".</summary>
    protected abstract string Kind { get; }

    /// <summary>The poles as the system now is; null if they cannot be computed.</summary>
    public abstract PoleReport? FindPoles();

    /// <summary>The largest real part of a pole or, in discrete time, the largest modulus.</summary>
    public abstract Quantity Reach();

    /// <summary>A smooth upper bound on <see cref="Reach"/>: the state's mean growth over 2^squarings steps. By default, the reach itself.</summary>
    public virtual Quantity SmoothedReach(int squarings, double step) => Reach();

    /// <summary>The largest <see cref="Reach"/> over all changes of the state matrix up to a norm.</summary>
    public virtual Quantity PerturbedReach(double epsilon) => throw Refusal("a pseudospectrum");

    /// <summary>Minus the norm of the smallest change of the state matrix that makes the system unstable.</summary>
    public virtual Quantity NegativeDistance() => throw Refusal("the distance to instability");

    /// <summary>The H-infinity norm.</summary>
    public virtual Quantity PeakGain() => throw Refusal("the H-infinity norm");

    /// <summary>The H2 norm.</summary>
    public virtual Quantity ImpulseEnergy() => throw Refusal("the H2 norm");

    /// <summary>The system as a plugin's measure sees it.</summary>
    public virtual SystemProbe Probe() => throw Refusal("a plugin's measure");

    /// <summary>The frequency response.</summary>
    public virtual ResponseCurve Response() => throw Refusal("the frequency response");

    /// <summary>The step response.</summary>
    public virtual StepCurve Step() => throw Refusal("the step response");

    /// <summary>Multiplies the gradient that a quantity has written.</summary>
    public virtual void ScaleGradient(double factor) => throw Refusal("a function of a measure");

    private NotSupportedException Refusal(string what) => new($"{what} cannot be computed for {Kind}.");
}
