package kinds

var bayesianKinds []Kind
