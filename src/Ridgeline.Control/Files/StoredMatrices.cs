using MathNet.Numerics.LinearAlgebra;

namespace Ridgeline.Control.Files;

/// <summary>Turns the variables of data files into matrices.</summary>
internal static class StoredMatrices
{
    /// <summary>The matrix, or an error that names <paramref name="path"/>, the variable and the cause.</summary>
    public static SourceMatrix Load(this StoredArray array, string path)
    {
        double[] entries = array.FiniteEntries(path);
        Matrix<double> values = Matrix<double>.Build.Dense((int)array.Rows, (int)array.Columns, entries);
        return new SourceMatrix(values, array.IsFlat, cause => array.Error(path, cause))
        {
            MayHaveHeader = array.MayHaveHeader,
        };
    }

    /// <summary>The only matrix in a file or, among several, the one with the given name.</summary>
    public static SourceMatrix ReadOne(string path, string? name)
    {
        byte[] bytes = InputFile.ReadBytes(path);
        if (MatrixFile.Read(bytes, path) is not { } arrays)
        {
            InputNode json = InputNode.Parse(InputFile.DecodeText(bytes, path), path);
            if (!json.IsList)
                throw json.Error("expected a matrix as a list of rows.");
            return SourceMatrix.Read(json);
        }
        if (arrays is [var only])
            return only.Load(path);

        StoredArray? named = arrays.Find(array => string.Equals(array.Name, name, StringComparison.OrdinalIgnoreCase));
        if (named is null)
            throw new InputException($"{path}: there is no variable {name}. {MatrixFile.Listing(arrays)}");
        return named.Load(path);
    }
}
