using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Files;

/// <summary>Matrices and systems in files, as the parts of a diagram.</summary>
internal static class DiagramFiles
{
    /// <summary>The named or only matrix of a file, or else the system in it.</summary>
    /// <exception cref="InputException">The file is wrong.</exception>
    /// <exception cref="ArgumentException">What it holds is too large.</exception>
    public static Transfer Load(string path, string? variable, double? sampleTime)
    {
        if (FindMatrix(path, variable) is { } matrix)
        {
            RefuseBeyondLimit(Math.Max(matrix.RowCount, matrix.ColumnCount));
            return new StaticGain(ScalarMatrix.Of(matrix));
        }
        var file = SystemFile.Open(path, variable);
        Transfer system = ReadSystem(file, path);
        if (file.Model is { } model)
            return ModelTransfer.Of(model, system, sampleTime);
        if (file.Delay is not { } delay)
            return system;
        return delay.Blame(() => Delay.AtInputs(system, [.. delay.AsVector().Select(time => (Scalar)time)]));
    }

    private static Transfer ReadSystem(SystemFile file, string path)
    {
        if (file.Json is { } json && TransferReader.Holds(json))
            return ToTransfer(TransferReader.Read(json));
        if (file.Matrices.Names.Contains("E"))
            throw new InputException(
                $"{path}: this has a matrix E, but descriptor systems are not supported. Multiply A and B by its inverse."
            );
        StateSpace system = SystemMatrixReader.ReadSystem(file.Matrices);
        RefuseBeyondLimit(Math.Max(system.States, Math.Max(system.Inputs, system.Outputs)));
        return system.States == 0 ? new StaticGain(ScalarMatrix.Of(system.D)) : MatrixSystem.Of(system);
    }

    public static Transfer ToTransfer(TransferMatrix matrix)
    {
        IEnumerable<Transfer[]> rows = Enumerable.Range(0, matrix.Outputs).Select(Row);
        return TransferAlgebra.Join([.. rows]);

        Transfer[] Row(int i) => [.. Enumerable.Range(0, matrix.Inputs).Select(j => Ratio(matrix[i, j]))];

        static Transfer Ratio(Fraction entry) =>
            TransferAlgebra.Multiply(
                ToTransfer(entry.Numerator),
                TransferAlgebra.Invert(ToTransfer(entry.Denominator))
            );
    }

    /// <summary>Writes each number or matrix as a variable of a MAT file, and a system K as K_A, K_B, K_C and K_D.</summary>
    public static void WriteMat(IEnumerable<(string Name, StateSpace Value)> parts, Stream destination)
    {
        Dictionary<string, Matrix<double>> variables = [];
        foreach ((string name, StateSpace value) in parts)
        {
            if (value.States == 0)
            {
                variables[name] = value.D;
                continue;
            }
            variables[$"{name}_A"] = value.A;
            variables[$"{name}_B"] = value.B;
            variables[$"{name}_C"] = value.C;
            variables[$"{name}_D"] = value.D;
        }
        MatWriter.Write(destination, variables);
    }

    private static Transfer ToTransfer(Polynomial polynomial) =>
        TransferAlgebra.Polynomial([
            .. Enumerable.Range(0, polynomial.Degree + 1).Reverse().Select(power => (Scalar)polynomial[power].High),
        ]);

    private static void RefuseBeyondLimit(int size)
    {
        if (size > Network.MostStates)
            throw new ArgumentException(
                $"this has {size} states, rows or columns; the limit in a diagram is {Network.MostStates}."
            );
    }

    private static Matrix<double>? FindMatrix(string path, string? variable)
    {
        byte[] bytes = InputFile.ReadBytes(path);
        if (MatrixFile.Read(bytes, path) is { } arrays)
        {
            StoredArray? found =
                variable is null && arrays is [var only] ? only : arrays.FindLast(array => array.Name == variable);
            bool isStruct = arrays.Any(array => array.Name.StartsWith($"{variable}.", StringComparison.Ordinal));
            if (found is null && variable is not null && !isStruct)
                throw new InputException(
                    $"{path}: there is no variable {Spelling.Shorten(variable)}. {MatrixFile.Listing(arrays)}"
                );
            return found is { ClassName: null } && !isStruct ? found.Load(path).Values : null;
        }
        InputNode node = InputNode.Parse(InputFile.DecodeText(bytes, path), path);
        if (variable is not null)
            node = node.Required(variable);
        return node.IsObject ? null : SourceMatrix.Read(node).Values;
    }
}
