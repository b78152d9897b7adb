package kinds

var likelihoodKinds []Kind
