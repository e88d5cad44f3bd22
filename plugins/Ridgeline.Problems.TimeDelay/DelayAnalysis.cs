using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Problems.TimeDelay;

/// <summary>A matrix that acts after a delay.</summary>
/// <param name="Delay">The delay, at least zero.</param>
/// <param name="Matrix">The matrix.</param>
public sealed record DelayTerm(double Delay, Matrix<double> Matrix)
{
    internal void Validate(string name, int rows, int columns)
    {
        if (!(Delay >= 0 && double.IsFinite(Delay)))
            throw new ArgumentException(
                "a negative delay makes the system advanced, not retarded; delays must be finite and at least 0."
            );
        if (Matrix.RowCount != rows || Matrix.ColumnCount != columns)
            throw new ArgumentException(
                $"a matrix of {name} is {Matrix.RowCount} by {Matrix.ColumnCount}, but must be {rows} by {columns}."
            );
        if (!Matrix.ForAll(double.IsFinite))
            throw new ArgumentException($"a matrix of {name} holds NaN or infinity.");
    }
}

/// <summary>A characteristic root.</summary>
/// <param name="Value">The root; of a conjugate pair, the upper one.</param>
/// <param name="Gradients">Its derivative in each entry of each term's matrix. At a multiple root these are large and mean nothing.</param>
public sealed record CharacteristicRoot(Complex Value, IReadOnlyList<Matrix<Complex>> Gradients);

/// <summary>The rightmost roots of a delay system.</summary>
/// <param name="Roots">The roots, rightmost first.</param>
/// <param name="IsCertified">Whether a count has shown that no other root lies to the right of the last one.</param>
public sealed record RightmostRoots(IReadOnlyList<CharacteristicRoot> Roots, bool IsCertified);

/// <summary>The stability of retarded systems v'(t) = sum of A[j] v(t - delay[j]).</summary>
public static class DelayAnalysis
{
    /// <summary>The largest number of states.</summary>
    public static int MaxStates => 100;

    /// <summary>Finds the rightmost roots, a conjugate pair counting once. A system with a finite spectrum may have fewer.</summary>
    /// <exception cref="ArgumentException">A delay is negative, or a matrix is of the wrong size or not finite.</exception>
    public static RightmostRoots RightmostRoots(IReadOnlyList<DelayTerm> terms, int count = 1)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        int n = CheckStates(terms);
        var system = new DelaySystem(n, [.. terms.Select(term => term.Delay)]);
        for (int j = 0; j < terms.Count; j++)
            terms[j].Matrix.CopyTo(system.Matrices[j]);
        bool isCertified = new RetardedSystem(system, variables: 0, LinearAlgebra.Create()).TryCertify(
            count,
            out Complex[] roots,
            out double scale
        );
        var sensitivity = new RootSensitivity(system);
        return new RightmostRoots(
            [
                .. roots.Select(root =>
                {
                    sensitivity.Prepare(root, scale);
                    return new CharacteristicRoot(
                        root,
                        [
                            .. system.Matrices.Select(
                                (_, j) => Matrix<Complex>.Build.Dense(n, n, (r, c) => sensitivity.Derivative(j, r, c))
                            ),
                        ]
                    );
                }),
            ],
            isCertified
        );
    }

    /// <summary>The problem with no variables whose value is the spectral abscissa.</summary>
    internal static DesignProblem AsProblem(IReadOnlyList<DelayTerm> terms, string linearAlgebra)
    {
        CheckStates(terms);
        var space = new ControllerSpace(
            ControllerStructure.Static.Fix(GainBlock.D, 0, 0, 0),
            1,
            1,
            TimeDomain.Continuous
        );
        var scenario = new DelayScenario([.. terms.Select(term => (term.Delay, term.Matrix))], B: [], C: [], space);
        var goal = new Goal("spectral abscissa", new SpectralReach(TimeDomain.Continuous), scenario);
        return new DesignProblem(new NothingTuned(TimeDomain.Continuous), [goal], linearAlgebra);
    }

    internal static int CheckStates(IReadOnlyList<DelayTerm> terms)
    {
        int n = terms.Count > 0 ? terms[0].Matrix.RowCount : 0;
        if (n == 0 || n > MaxStates)
            throw new ArgumentException($"a delay system must have from 1 to {MaxStates} states.");
        foreach (DelayTerm term in terms)
            term.Validate("A", n, n);
        return n;
    }
}
