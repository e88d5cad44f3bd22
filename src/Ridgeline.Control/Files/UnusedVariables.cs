using MathNet.Numerics.LinearAlgebra;

namespace Ridgeline.Control.Files;

/// <summary>
/// Collects the variables in a plant's files that were not read, but look meant for it. They may be unrelated, so none
/// is an error.
/// </summary>
internal sealed class UnusedVariables
{
    private static readonly string[] SampleTimeNames = ["Ts", "dt", "tsam"];

    private static readonly string[] OutputNames = ["C", "C1", "C2"];

    // The first of each is the name that is read.
    private static readonly string[] D11Names = ["D11", "Dzw", "Dzd"];
    private static readonly string[] D12Names = ["D12", "Dzu"];
    private static readonly string[] D21Names = ["D21", "Dyw", "Dyd"];
    private static readonly string[] D22Names = ["D22", "Dyu", "D"];

    private readonly List<string> _warnings = [];
    private double? _sampleTime;
    private StoredModel? _model;

    public static double? SampleTime(MatrixSet matrices)
    {
        foreach (string name in SampleTimeNames)
        {
            if (TryLoad(matrices, name) is { RowCount: 1, ColumnCount: 1 } time && time[0, 0] != 0)
                return time[0, 0];
        }
        return null;
    }

    public static bool HasDescriptor(MatrixSet matrices, int states) =>
        TryLoad(matrices, "E") is { } e
        && e.RowCount == states
        && e.ColumnCount == states
        && !e.Equals(Matrix<double>.Build.DenseIdentity(states));

    /// <summary>Unlike a loose variable, a model's own sample time decides the time domain.</summary>
    /// <exception cref="InputException">It is not that of a model that was read before.</exception>
    public void NoteModel(StoredModel? model)
    {
        if (model?.Time is null)
            return;
        _model ??= model;
        if (model.SampleTime != _model.SampleTime)
            throw new InputException($"{model.Origin} has another sample time than {_model.Origin}.");
        _sampleTime = model.SampleTime > 0 ? model.SampleTime : null;
    }

    public void NoteSampleTime(MatrixSet matrices) => _sampleTime ??= SampleTime(matrices);

    /// <summary>Looks through the <paramref name="matrices"/> of the file that held <paramref name="plant"/>.</summary>
    public void Search(MatrixSet matrices, string path, Plant plant)
    {
        NoteSampleTime(matrices);
        if (HasDescriptor(matrices, plant.States))
        {
            _warnings.Add(
                $"{path}: E was ignored. Descriptor plants, E x' = A x + B u, are not supported; "
                    + "if this is one, multiply A, B and B1 by the inverse of E."
            );
        }
        SearchBlock(matrices, path, plant.D11, D11Names);
        SearchBlock(matrices, path, plant.D12, D12Names);
        SearchBlock(matrices, path, plant.D21, D21Names);
        SearchBlock(matrices, path, plant.D22, D22Names);
        SearchWholeFeedthrough(matrices, path, plant);
    }

    /// <summary>No other size fixes the rows of C, so a header of column numbers cannot be told from data there.</summary>
    public void SearchHeaders(MatrixSet matrices)
    {
        const string Doubt = "starts with the row 0, 1, ..., which was read as data. If that is a header, remove it.";
        foreach (string name in OutputNames)
        {
            if (TryFind(matrices, name) is { MayHaveHeader: true } matrix)
                _warnings.Add(matrix.Blame(Doubt).Message);
        }
    }

    public Plant AttachTo(Plant plant)
    {
        if (_sampleTime is null && _model is null && _warnings.Count == 0)
            return plant;
        return plant.WithRemarks(_sampleTime, _model?.Time, _warnings);
    }

    private void SearchBlock(MatrixSet matrices, string path, Matrix<double> taken, string[] spellings)
    {
        if (!IsZero(taken))
            return;
        string block = spellings[0];
        foreach (string name in matrices.Names.Distinct())
        {
            if (Spelling.Match(name, spellings) is null)
                continue;
            if (!IsNonzero(TryLoad(matrices, name), taken.RowCount, taken.ColumnCount))
                continue;
            _warnings.Add(
                $"{path}: {Spelling.Shorten(name)} was ignored, and {block} taken as zero. "
                    + $"If that is {block}, name it so."
            );
        }
    }

    private void SearchWholeFeedthrough(MatrixSet matrices, string path, Plant plant)
    {
        bool hasNoFeedthrough = IsZero(plant.D11) && IsZero(plant.D12) && IsZero(plant.D21) && IsZero(plant.D22);
        if (!hasNoFeedthrough || !plant.HasChannel)
            return;
        int outputs = plant.C1.RowCount + plant.Measurements;
        int inputs = plant.B1.ColumnCount + plant.Controls;
        if (!IsNonzero(TryLoad(matrices, "D"), outputs, inputs))
            return;
        _warnings.Add(
            $"{path}: D was ignored, and the plant has no feedthrough. "
                + "If it should, split D into D11, D12, D21 and D22."
        );
    }

    // Only the number of entries is compared, since a flat list may be a row or a column.
    private static bool IsNonzero(Matrix<double>? matrix, int rows, int columns) =>
        matrix is not null && matrix.RowCount * matrix.ColumnCount == rows * columns && !IsZero(matrix);

    private static bool IsZero(Matrix<double> matrix) => !matrix.AsColumnMajorArray().AsSpan().ContainsAnyExcept(0);

    private static Matrix<double>? TryLoad(MatrixSet matrices, string name) => TryFind(matrices, name)?.Values;

    private static SourceMatrix? TryFind(MatrixSet matrices, string name)
    {
        try
        {
            return matrices.Find(name);
        }
        catch (InputException)
        {
            // What is no matrix is an unrelated variable.
            return null;
        }
    }
}
