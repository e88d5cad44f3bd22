using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Design;

/// <summary>
/// A sampled controller whose state moves by Delta x + B e in each sample (Middleton and Goodwin, 1986). A slow pole then
/// keeps its digits, which it would lose beside the 1 in A = I + Delta.
/// </summary>
internal sealed record DeltaForm(Matrix<double> Delta, Matrix<double> B, Matrix<double> C, Matrix<double> D)
{
    private const int MostBalancingSweeps = 50;

    public int States => Delta.RowCount;

    public static DeltaForm Of(Block block) =>
        new(block.A.Samples(), block.B.Samples(), block.C.Samples(), block.D.Samples());

    public Block ToBlock() =>
        new(ScalarMatrix.Of(Delta), ScalarMatrix.Of(B), ScalarMatrix.Of(C), [ScalarMatrix.Of(D)], []);

    /// <summary>The same system with its states scaled by powers of two to like sizes (Parlett and Reinsch, 1969).</summary>
    public DeltaForm Balanced()
    {
        var scaled = new DeltaForm(Delta.Clone(), B.Clone(), C.Clone(), D);
        bool hasMoved = true;
        for (int sweep = 0; sweep < MostBalancingSweeps && hasMoved; sweep++)
        {
            hasMoved = false;
            for (int state = 0; state < States; state++)
                hasMoved |= scaled.BalanceState(state);
        }
        return scaled;
    }

    /// <summary>
    /// The same system in a real Schur form with the slowest poles last. No slow state then reads a fast one, so rounding
    /// moves each pole only by a share of its own size.
    /// </summary>
    public DeltaForm Triangular()
    {
        DeltaForm form = this;
        for (int done = 0; done < States - 1; )
        {
            int left = States - done;
            (Matrix<double> basis, int found) = FastestFirst(form.Delta.SubMatrix(done, left, done, left));
            Matrix<double> turn = Matrix<double>.Build.DenseIdentity(States);
            turn.SetSubMatrix(done, done, basis);
            form = new DeltaForm(turn.Transpose() * form.Delta * turn, turn.Transpose() * form.B, form.C * turn, D);
            done += found;
        }
        return form;
    }

    public DeltaForm RoundedToFloat() => new(Rounded(Delta), Rounded(B), Rounded(C), Rounded(D));

    /// <summary>The size of each output's response at an angle per sample.</summary>
    public double[] GainsAt(double angle)
    {
        Complex step = Complex.FromPolarCoordinates(1, angle) - 1;
        Matrix<Complex> pencil = step * Matrix<Complex>.Build.DenseIdentity(States) - Delta.ToComplex();
        return [.. (C.ToComplex() * pencil.Solve(B.ToComplex()) + D.ToComplex()).RowNorms(2)];
    }

    private static Matrix<double> Rounded(Matrix<double> matrix) =>
        Matrix<double>.Build.Dense(matrix.RowCount, matrix.ColumnCount, (i, j) => (float)matrix[i, j]);

    // An orthogonal basis whose first one or two vectors span the fastest mode.
    private static (Matrix<double> Basis, int Found) FastestFirst(Matrix<double> matrix)
    {
        int order = matrix.RowCount;
        Complex pole = Spectrum.Of(matrix).Values.ToArray().MaxBy(Complex.Abs);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(order);
        Matrix<double> shifted = matrix - pole.Real * identity;
        bool isReal = pole.Imaginary == 0;
        Matrix<double> singular = isReal ? shifted : shifted * shifted + pole.Imaginary * pole.Imaginary * identity;
        Matrix<double> rows = singular.Svd().VT;
        return (Matrix<double>.Build.Dense(order, order, (i, j) => rows[order - 1 - j, i]), isReal ? 1 : 2);
    }

    private bool BalanceState(int state)
    {
        double own = Math.Abs(Delta[state, state]);
        double into = Delta.Row(state).L1Norm() - own + B.Row(state).L1Norm();
        double from = Delta.Column(state).L1Norm() - own + C.Column(state).L1Norm();
        if (!(into > 0 && from > 0))
            return false;
        double factor = Math.ScaleB(1, (int)(Math.Log2(into / from) / 2));
        Delta.SetRow(state, Delta.Row(state) / factor);
        Delta.SetColumn(state, Delta.Column(state) * factor);
        B.SetRow(state, B.Row(state) / factor);
        C.SetColumn(state, C.Column(state) * factor);
        return factor != 1;
    }
}
